"""Tweebank's CoNLL-X: a word on each line, with its tag and its head.

A negative head leaves the word out of the tree, and `_` leaves its head open.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from parser_backend.formats import gfl_records
from parser_backend.formats.base import Format, Output
from parser_backend.formats.conll_rows import LABELS, Row, default_row, fault_in
from parser_backend.formats.gfl_records import Record
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.conversion import from_attachments, settled_attachments
from parser_backend.layers.gfl.counting import promiscuity
from parser_backend.layers.gfl.tree import Attachment, normalise_multiwords
from parser_backend.layers.gfl.value import Analysis
from parser_backend.problem import Problem
from parser_backend.sentence import Json, Sentence

_LINES = "conll"
"""The key under which annotations keep the lines that they came from, for the other columns."""

_Block: TypeAlias = list[tuple[int, str]]


def sniff(opening: list[str]) -> float:
    """CoNLL-U has the same columns, but other labels and longer tags."""
    rows = [Row.parse(line) for line in opening if line and not line.startswith("#")]
    whole = [row for row in rows if row.is_whole]
    own = [row for row in whole if row.label in LABELS and len(row.tag or "") < 3]
    telling = any(row.tag or row.head != "_" for row in own)
    return 0.9 if telling and len(own) > max(len(rows) / 2, len(whole) * 0.9) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in _blocks(source.lines()):
        if rows := [(n, Row.parse(line)) for n, line in block if not line.startswith("#")]:
            comments = [line for _, line in block if line.startswith("#")]
            yield fault_in(rows) or _item([row for _, row in rows], comments, block[0][0])


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for record in gfl_records.records(items, output, FORMAT.layers):
        annotation = record.annotation
        if annotation and annotation.value is None:
            output.left_out["unreadable `gfl` annotations"] += 1
        elif annotation and not promiscuity(annotation.value).trees:
            output.left_out["`gfl` annotations that no tree fits"] += 1
        else:
            yield "\n".join(_lines(record, output)) + "\n\n"


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[_Block]:
    """The words' numbers tell sentences apart even where blank lines are missing or doubled."""
    block: _Block = []
    words, after_blank = 0, False
    for number, line in lines:
        if first := next(iter(line.split()), None):
            if words and (first == "1" or (after_blank and first != str(words + 1))):
                yield block
                block, words = [], 0
            block.append((number, line))
            words += not line.startswith("#")
        after_blank = first is None
    yield block


def _item(rows: Sequence[Row], comments: Sequence[str], line: int) -> Item:
    sentence = replace(Sentence.from_forms(row.form for row in rows), origin="conll")
    kept: dict[str, Json] = {_LINES: [*comments, *map(str, rows)]}
    annotations = []
    if attachments := _attachments(rows):
        annotations.append(
            Annotation("gfl", from_attachments(attachments, len(rows)), metadata=kept)
        )
    if any(row.tag for row in rows):
        annotations.append(Annotation("tags", tuple(row.tag for row in rows), metadata=kept))
    return Item(sentence, tuple(annotations), line=line)


def _attachments(rows: Sequence[Row]) -> dict[int, Attachment]:
    return {number: row.attachment for number, row in enumerate(rows) if row.attachment}


def _lines(record: Record, output: Output) -> list[str]:
    words = record.sentence.words
    comments, rows = _kept(record)
    if tuple(row.form for row in rows) != words:
        rows = [default_row(number, word) for number, word in enumerate(words, 1)]
        output.left_out.update("spaces within words" for w in words if re.search("[ \t\r\n]", w))
    tagged = record.item.annotation("tags")
    tags = tagged.value if tagged and tagged.value else [None] * len(words)
    attachments = _plain(record.annotation.value, rows, record, output) if record.annotation else {}
    if record.model or (tagged and tagged.predicted):
        output.left_out["marks on predicted annotations"] += 1
    filled = (
        row.with_tag(tags[n]).with_attachment(attachments.get(n)) for n, row in enumerate(rows)
    )
    return [*comments, *map(str, filled)]


def _kept(record: Record) -> tuple[list[str], list[Row]]:
    """The comments and the rows that a sentence came with."""
    annotations = filter(None, (record.annotation, *record.item.annotations))
    kept = next((a.metadata[_LINES] for a in annotations if _LINES in a.metadata), None)
    lines = list(map(str, kept)) if isinstance(kept, list | tuple) else []
    rows = [Row.parse(line) for line in lines if not line.startswith("#")]
    return [line for line in lines if line.startswith("#")], [row for row in rows if row.is_whole]


def _plain(
    analysis: Analysis, rows: Sequence[Row], record: Record, output: Output
) -> Mapping[int, Attachment]:
    """The file's own arcs if they still say the same, and else those that the analysis settles."""
    own = _attachments(rows)
    if len(own) == len(rows) and from_attachments(own, len(rows)) == analysis:
        return dict(enumerate(normalise_multiwords(tuple(own.values()))))
    settled = settled_attachments(analysis, record.sentence)
    output.left_out.update("anaphora links" for _ in analysis.links)
    output.left_out.update("underspecified heads" for _ in range(len(rows) - len(settled)))
    return settled


FORMAT = Format("conll", "Tweebank CoNLL", ".conll", ("gfl", "tags"), sniff, read, write)
