"""Writing UMR's files. What is unchanged of a sentence is written as its own file had it."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from parser_backend.documents import NEW_DOCUMENT, starts_document
from parser_backend.formats.base import EMPTY, Output
from parser_backend.formats.interlinear import roles as role
from parser_backend.formats.metadata import DRAFTS, PREDICTED_BY, drop_metadata, one_line, record_in
from parser_backend.formats.plain import further_metadata
from parser_backend.formats.umr.reader import NAME, Block, number_in, read_block
from parser_backend.glosses import GLOSS_KEYS, LOOSE_MISC, misc_cells, misc_value
from parser_backend.item import Annotation, Item
from parser_backend.layers.umr import notation
from parser_backend.layers.umr.numbering import numbered, sections
from parser_backend.layers.umr.value import Umr
from parser_backend.problem import has_errors
from parser_backend.sentence import Field, Sentence

_RULE = "#" * 80
_TIERS = {
    "MSeg": (role.MORPHEMES, "Morphemes"),
    "MGloss": (role.MORPHEME_GLOSSES, "Morpheme Gloss"),
    "Gloss": (role.GLOSSES, "Word Gloss"),
}
_TIER_NAME = re.compile(r"[A-Z][^:]{0,59}")


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    document, last = list[Item](), 0
    for item in items:
        # Numbers that start again tell of another file's document.
        number = number_in(_record(item.sentence))
        if document and (starts_document(item.sentence) or (number or last + 1) <= last):
            yield from _document(document, output)
            document, last = [], 0
        document.append(item)
        last = number or last
    yield from _document(document, output)


def _document(items: Sequence[Item], output: Output) -> Iterator[str]:
    """Sentences keep their file's numbers, unless one has been added, split off or moved."""
    records = [_record(item.sentence) for item in items]
    blocks = [read_block(record.split("\n")[:-1]) if record else None for record in records]
    own = [block.number for block in blocks if block and block.number is not None]
    keeps = len(own) == len(items) and all(a < b for a, b in pairwise(own))
    numbers = own if keeps else range(1, len(items) + 1)
    chosen = [
        _annotation(i, b if keeps else None, output) for i, b in zip(items, blocks, strict=True)
    ]
    values = [
        (a.value if a and a.value else Umr(), i.sentence)
        for a, i in zip(chosen, items, strict=True)
    ]
    for n, (value, dangling) in enumerate(numbered(values, numbers, keeps)):
        output.left_out.update("links to sentences that are not in the file" for _ in dangling)
        item, block, annotation = items[n], blocks[n], chosen[n]
        is_same = keeps and block is not None and _is_unchanged(annotation, value, block)
        fields = _fields(item.sentence, annotation, is_same, output)
        if keeps and block and _has_same_header(item.sentence, fields, block):
            header = block.header
        else:
            header = _header(item.sentence, fields, numbers[n], block, output)
        as_read = records[n][len(block.header) :] if block else ""
        yield header + (as_read if is_same else sections(value, numbers[n]) + "\n")


def _record(sentence: Sentence) -> str:
    found = (record_in(field) for field in sentence.metadata)
    return next((each[1] for each in found if each and each[0] == NAME), "")


def _annotation(item: Item, block: Block | None, output: Output) -> Annotation | None:
    """The UMR to write. One that cannot be read is written only as its file had it."""
    own, came = item.annotation(NAME), block.item.annotation(NAME) if block else None
    if own and came and own.value is None and own.text == came.text:
        output.choose(Item(item.sentence, tuple(a for a in item.annotations if a is not own)), None)
        return own
    chosen = output.choose(item, NAME)
    if chosen and chosen.value == Umr() and not came:
        output.omit(chosen, EMPTY)
        return None
    return chosen


def _is_unchanged(annotation: Annotation | None, value: Umr, block: Block) -> bool:
    came = block.item.annotation(NAME)
    if annotation is None or came is None:
        return annotation is came
    if has_errors(notation.read(came.text or "").problems):
        return annotation.text == came.text
    return bool(value == came.value)


def _fields(
    sentence: Sentence, annotation: Annotation | None, is_same: bool, output: Output
) -> list[Field]:
    """The metadata to write. A UMR with the errors that it came with needs no mark as a draft."""
    is_broken = is_same and annotation and has_errors(notation.read(annotation.text or "").problems)
    fields, others = [], []
    for field in further_metadata(sentence):
        if field.is_source:
            others += [field] * (field.key != f"{NAME}_source")
        elif field.key != NEW_DOCUMENT and not (field.key == DRAFTS and is_broken):
            fields.append(field)
    drop_metadata(others, output)
    if annotation and annotation.predicted:
        fields.append(Field(PREDICTED_BY, annotation.author or "a model"))
    return fields


def _has_same_header(sentence: Sentence, fields: list[Field], block: Block) -> bool:
    came, marks = block.item.sentence, (a for a in block.item.annotations if a.predicted)
    # An export names each document, which a UMR file does not.
    own = [field[:2] for field in fields if not field.key.startswith(NEW_DOCUMENT)]
    old = [field[:2] for field in came.metadata if not field.key.startswith(NEW_DOCUMENT)]
    old += ((PREDICTED_BY, annotation.author) for annotation in marks)
    return (sentence.words, own) == (came.words, old) and came.id in (None, sentence.id)


def _header(
    sentence: Sentence, fields: list[Field], number: int, block: Block | None, output: Output
) -> str:
    names = block.tiers if block else {}
    words = [word.replace(" ", "_") for word in sentence.words or sentence.text.split()]
    rows = {"Index": [str(n) for n in range(1, len(words) + 1)], "Words": words} if words else {}
    cells = misc_cells(sentence)
    for key, (kind, usual) in _TIERS.items():
        if any(values := [misc_value(cell, key).replace(" ", ".") for cell in cells]):
            rows[names.get(kind, usual)] = values
    keys = (entry.partition("=")[0] for cell in cells for entry in cell.split("|"))
    output.left_out.update("MISC entries" for key in keys if key not in (*GLOSS_KEYS, "_"))
    meta = [f"sent_id = {one_line(sentence.id)}"] if sentence.id is not None else []
    tiers = []
    for key, value, _ in (field for field in fields if field.key != LOOSE_MISC):
        text = one_line(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
        if key == "translation":
            tiers.append(f"{names.get(role.TRANSLATION, 'Sentence Gloss')}: {text}")
        elif _TIER_NAME.fullmatch(key) and key not in (*rows, "Index", "Words"):
            tiers.append(f"{one_line(key)}: {text}")
        else:
            meta.append(f"{one_line(key).replace('=', '_')} = {text}".replace(" :: ", " : "))
    opening = [_RULE, " :: ".join(["# meta-info", *meta]), f"# :: snt{number}"]
    return "".join(f"{line}\n" for line in [*opening, *_in_columns(rows), *tiers, ""])


def _in_columns(rows: dict[str, list[str]]) -> Iterator[str]:
    table = [[f"{name}:", *cells] for name, cells in rows.items()]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield " ".join(map(str.ljust, row, widths)).rstrip()
