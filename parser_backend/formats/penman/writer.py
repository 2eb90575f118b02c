"""Write PENMAN files."""

import re
from collections.abc import Iterable, Iterator, Mapping

from parser_backend.formats.base import EMPTY, Output
from parser_backend.formats.metadata import PREDICTED_BY, one_line
from parser_backend.formats.penman.comments import (
    MARK,
    came_inline,
    is_unchanged,
    style_of,
    write_alignments,
    write_comments,
)
from parser_backend.formats.penman.reader import WORD_IDS, original_notation, words_of
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.formatting import remarks_in
from parser_backend.layers.amr.notation import parse
from parser_backend.layers.amr.value import Amr
from parser_backend.problem import LINE_BREAK
from parser_backend.sentence import Field, Json, Sentence

_PLAIN_SPACE = re.compile(r"[ \t\r\n]+")
_SLIPS = "slips of AMRs that are written mended, as when a variable is declared twice"
_OWN_KEYS = ("id", "snt", "tok", "alignments", PREDICTED_BY)
_JAMR_LISTING = ("node", "root", "edge")
"""JAMR's comments that spell out the graph and its alignments again."""


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(items, 1):
        sentence, annotation = item.sentence, _whole_graph(item, output)
        own: dict[str, Json] = {"id": sentence.id or (str(number) if output.add_ids else None)}
        own |= _wording(sentence, counts_words=output.alignments or bool(sentence.get(MARK)))
        graph = ""
        if annotation:
            value = aligned(annotation.value, sentence) if output.alignments else annotation.value
            in_comment = _brought(sentence, "alignments")
            is_inline = came_inline(sentence) or (output.alignments and not in_comment)
            graph = _graph(annotation, value if is_inline else value.unaligned(), output)
            graph = original_notation(value, sentence) or graph
            if value.is_aligned and not is_inline and not in_comment:
                output.left_out["AMR alignments that no file brought"] += 1
            if in_comment and not is_unchanged(value, sentence):
                style = style_of(str(sentence.get("alignments") or ""))
                own["alignments"] = write_alignments(value, style)
            own[PREDICTED_BY] = (annotation.author or "a model") if annotation.predicted else None
        fields = _native_fields if sentence.origin == "penman" else _foreign_fields
        if block := "\n".join(filter(None, [write_comments(fields(sentence, own)), graph])):
            yield f"{block}\n\n"
        else:
            output.omit_sentence("with neither a text nor a graph")


def _whole_graph(item: Item, output: Output) -> Annotation | None:
    """The item's AMR if it is one connected graph. Any other is counted as left out.

    A file has one graph for each sentence, so loose parts would be read as other items.
    """
    annotation = output.choose(item, "amr")
    if annotation and len(annotation.value.trees) != 1:
        output.omit(annotation, "that are disconnected" if annotation.value.trees else EMPTY)
        return None
    return annotation


def _graph(annotation: Annotation, value: Amr, output: Output) -> str:
    """The text as it was laid out, unless it has slips or comments, which other tools refuse."""
    text = annotation.text or ""
    if remarks := remarks_in(text):
        output.left_out["comments within AMRs"] += len(remarks)
    if _PLAIN_SPACE.sub("", text) != _PLAIN_SPACE.sub("", notation.write(annotation.value)):
        output.left_out.update([_SLIPS] * bool(text and parse(text).problems))
        return notation.write(value)
    text = text if value == annotation.value else notation.realign(text, value)
    return "\n".join(line.rstrip() for line in LINE_BREAK.split(text.strip()) if line.strip())


def _brought(sentence: Sentence, key: str) -> bool:
    return sentence.origin == "penman" and any(field.key == key for field in sentence.metadata)


def _wording(sentence: Sentence, counts_words: bool) -> dict[str, Json]:
    """`::snt` and `::tok`, each if the file had it, or if the other would not be enough."""
    text, words = one_line(sentence.text), ["_".join(word.split()) for word in sentence.words]
    is_foreign, has_tok = sentence.origin != "penman", _brought(sentence, "tok")
    needs_tok = (counts_words or is_foreign) and words != text.split()
    needs_tok = needs_tok or words_of(str(sentence.get(WORD_IDS))) not in (
        [],
        words,
    )
    needs_snt = _brought(sentence, "snt") or not has_tok or words != text.split()
    return {
        "snt": text if text and needs_snt else None,
        "tok": " ".join(words) if words and (has_tok or needs_tok) else None,
    }


def _native_fields(sentence: Sentence, own: Mapping[str, Json]) -> Iterator[Field]:
    """The comments in their order, with those that the item itself decides kept current."""
    due = dict(own)
    for field in (field for field in sentence.metadata if not field.is_source):
        if field.key in due and (field.value or due[field.key]):
            if (value := due.pop(field.key)) is not None:
                is_same = str(value).split() == str(field.value).split()
                yield field if is_same else field._replace(value=value)
        elif field.key != MARK and not ("alignments" in own and field.key in _JAMR_LISTING):
            yield field
    yield from (Field(key, value) for key, value in due.items() if value)


def _foreign_fields(sentence: Sentence, own: Mapping[str, Json]) -> Iterator[Field]:
    """Another format's metadata, under keys that cannot be mistaken for PENMAN's own."""
    yield from (Field(key, value) for key, value in own.items() if value)
    for key, value, _ in sentence.metadata:
        is_repetition = (key, value) in (("text", sentence.text), ("sent_id", sentence.id))
        if not is_repetition and key != MARK and (key, value) not in own.items():
            yield Field(f"original_{key}" if key in _OWN_KEYS else key, value)
