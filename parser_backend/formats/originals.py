"""A sentence as its file had it, kept so that what no layer holds can be written back.

It is the `written` form of an entry of the sentence's metadata, whose value names the document.
"""

from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from zlib import crc32

from parser_backend.formats.base import Output
from parser_backend.formats.marking import drop_metadata
from parser_backend.formats.plain import further_metadata
from parser_backend.item import Item
from parser_backend.sentence import Field, Sentence

_KEY = "{}_source"


def original_field(format_name: str, document: str, record: str) -> Field:
    return Field(_KEY.format(format_name), document, _sealed(record))


def with_originals(
    items: Iterable[Item], format_name: str, output: Output
) -> Iterator[tuple[Item, list[str]]]:
    """Each item that has tokens, with its records."""
    for item in output.tokenised(items):
        yield item, originals_of(item.sentence, format_name, output)


def originals_of(sentence: Sentence, format_name: str, output: Output) -> list[str]:
    """Several, if sentences have been joined. These formats have no place for other metadata."""
    records = []
    for field in further_metadata(sentence):
        if (found := record_in(field)) and found[0] == format_name:
            records.append(found[1])
        else:
            drop_metadata([field], output)
    return records


def record_in(field: Field) -> tuple[str, str] | None:
    """The name of a format and its record, if the entry holds one."""
    if field.is_source and field.written == _sealed(record := field.written[:-8]):
        return field.key.removesuffix(_KEY.format("")), record
    return None


def _sealed(record: str) -> str:
    """Writers trust a record, so one that was changed on its way through `jsonl` is not used."""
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
