"""A sentence's metadata in files: comment lines, marks of status, and the original rows."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from zlib import crc32

from parser_backend.formats.base import Output
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Annotation, Item
from parser_backend.layers.spans.value import Groups
from parser_backend.sentence import Field, Json, Sentence

PREDICTED_BY = "predicted_by"
"""The key of the comment that marks a prediction, and names its model."""

_BREAK_OR_TAB = re.compile(r"[\t\n\v\f\r\x1c-\x1e\x85\u2028\u2029]+")


def read_comment(line: str) -> Field:
    """
    >>> read_comment("# newpar"), read_comment("#genre=blog")
    (Field(key='newpar', value=None, written=''), Field(key='genre', value='blog', written='#genre=blog'))
    """  # noqa: E501
    key, equals, value = line[1:].partition("=")
    field = Field(key.strip(), value.strip() if equals else None)
    return field if _plain_comment(field.key, field.value) == line else field._replace(written=line)


def write_comment(field: Field) -> str:
    """A field as a comment line, in its original spelling if the field is unchanged."""
    key, value, written = field
    if written.startswith("#") and read_comment(written) == field:
        return written
    return _plain_comment(key, value)


def _plain_comment(key: str, value: Json) -> str:
    if value is None:
        return f"# {one_line(key)}".rstrip()
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return f"# {one_line(key)} = {one_line(text)}".rstrip()


def one_line(text: str) -> str:
    return (text if text.isprintable() else _BREAK_OR_TAB.sub(" ", text)).strip()


UNANNOTATED = "unannotated"
"""Names the layers on which nothing is known, though the file would seem to say there is none."""
DRAFTS = "draft_layers"
"""Names the layers that are unfinished."""


LOST_PREDICTION_MARKS = "marks on predicted annotations"


def drop_metadata(fields: Iterable[Field], output: Output) -> None:
    """Count these entries as left out."""
    output.left_out.update(
        "marks on drafts" if field.key == DRAFTS else "metadata entries" for field in fields
    )


def is_mark(field: Field) -> bool:
    return field.key == UNANNOTATED or field.key.endswith(f"_{PREDICTED_BY}")


def marks_for(annotations: Mapping[str, Annotation | None]) -> Iterator[Field]:
    """
    >>> marks = marks_for({"mwe": Annotation("mwe", (), author="m", predicted=True), "ud": None})
    >>> [mark[:2] for mark in marks]
    [('mwe_predicted_by', 'm'), ('unannotated', 'ud')]
    """
    for layer, annotation in annotations.items():
        if annotation and annotation.predicted:
            yield Field(f"{layer}_{PREDICTED_BY}", annotation.author or "a model")
    if lacking := [layer for layer, annotation in annotations.items() if not annotation]:
        yield Field(UNANNOTATED, " ".join(lacking))


def marked(values: Mapping[str, Groups], fields: Iterable[Field]) -> Iterator[Annotation]:
    """The annotations that a file's values are, given its comments."""
    said = {key: str(value) for key, value, _ in fields if value}
    for layer, value in values.items():
        if layer not in said.get(UNANNOTATED, "").split():
            model = said.get(f"{layer}_{PREDICTED_BY}")
            yield Annotation(layer, value, author=model, predicted=bool(model))


# A sentence as its file had it, kept so that what no layer holds can be written back.
#
# It is the `written` form of an entry of the sentence's metadata, whose value names the document.


_KEY = "{}_source"


def original_field(format_name: str, document: str, record: str) -> Field:
    return Field(_KEY.format(format_name), document, _with_checksum(record))


def with_originals(
    items: Iterable[Item], format_name: str, output: Output
) -> Iterator[tuple[Item, list[str]]]:
    """Each item that has tokens, with its records."""
    for item in output.tokenised(items):
        yield item, originals_of(item.sentence, format_name, output)


def originals_of(sentence: Sentence, format_name: str, output: Output) -> list[str]:
    """The sentence's original records in this format.

    Several, if sentences have been joined. These formats have no place for other metadata.
    """
    records = []
    for field in further_metadata(sentence):
        if (found := record_in(field)) and found[0] == format_name:
            records.append(found[1])
        else:
            drop_metadata([field], output)
    return records


def record_in(field: Field) -> tuple[str, str] | None:
    """The name of a format and its record, if the entry holds one."""
    if field.is_source and field.written == _with_checksum(record := field.written[:-8]):
        return field.key.removesuffix(_KEY.format("")), record
    return None


def _with_checksum(record: str) -> str:
    """A record with its checksum appended.

    Writers trust a record, so one that was changed on its way through `jsonl` is not used.
    """
    return f"{record}{crc32(record.encode(errors='replace')):08x}"


def pack_rows(rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(map("\t".join, rows))


def unpack_rows(record: str) -> list[list[str]]:
    return [line.split("\t") for line in record.split("\n")]


def rows_by_word(
    rows: Sequence[list[str]], word_column: int, sentence: Sentence
) -> dict[int, list[str]]:
    """The original rows of those words that the sentence still has."""
    matcher = SequenceMatcher(None, [row[word_column] for row in rows], sentence.words, False)
    blocks = matcher.get_matching_blocks()
    return {new + n: rows[old + n] for old, new, size in blocks for n in range(size)}
