"""Tweebank's CoNLL-X: a word on each line, with its tag and its head.

A negative head leaves the word out of the tree, and `_` leaves its head open.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from parser_backend.formats.base import EMPTY, UNREADABLE, WORDS_ONLY, Format, Output
from parser_backend.formats.conll_rows import LABELS, Row, default_row, fault_in
from parser_backend.formats.marking import LOST_PREDICTION_MARKS, drop_metadata
from parser_backend.formats.plain import further_metadata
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
    """A sentence is written once for each of its GFL annotations."""
    for item in output.tokenised(items):
        sentence = item.sentence
        others = tuple(a for a in item.annotations if a.layer != "gfl")
        tags = output.choose(replace(item, annotations=others), "tags")
        if tags and not any(tags.value):
            output.omit(tags, EMPTY)
        drop_metadata(further_metadata(sentence), output)
        output.left_out.update(["sentence ids"] * (output.add_ids and sentence.id is not None))
        trees = [a for a in item.annotations if a.layer == "gfl" and _has_tree(a, output)]
        output.left_out.update(LOST_PREDICTION_MARKS for a in (*trees, tags) if a and a.predicted)
        if item.annotation("gfl") and not trees and not tags:
            output.omit_sentence("without a tree or tags")
            continue
        for tree in trees or (None,):
            yield "\n".join(_lines(item, tree, tags, output)) + "\n\n"


def _has_tree(annotation: Annotation, output: Output) -> bool:
    """One that has none is counted as left out."""
    if annotation.value is not None and promiscuity(annotation.value).trees:
        return True
    output.omit(annotation, UNREADABLE if annotation.value is None else "that no tree fits")
    return False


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


def _lines(
    item: Item, tree: Annotation | None, tagged: Annotation | None, output: Output
) -> list[str]:
    words = item.sentence.words
    comments, rows = _kept(filter(None, (tree, *item.annotations)))
    if tuple(row.form for row in rows) != words:
        rows = [default_row(number, word) for number, word in enumerate(words, 1)]
        output.left_out.update("spaces within words" for w in words if re.search("[ \t\r\n]", w))
    tags = tagged.value if tagged else [None] * len(words)
    attachments = _plain(tree.value, rows, item.sentence, output) if tree else {}
    if tree and not attachments:
        output.omit(tree, EMPTY)
    filled = (
        row.with_tag(tags[n]).with_attachment(attachments.get(n)) for n, row in enumerate(rows)
    )
    return [*comments, *map(str, filled)]


def _kept(annotations: Iterable[Annotation]) -> tuple[list[str], list[Row]]:
    """The comments and the rows that a sentence came with."""
    kept = next((a.metadata[_LINES] for a in annotations if _LINES in a.metadata), None)
    lines = list(map(str, kept)) if isinstance(kept, list | tuple) else []
    rows = [Row.parse(line) for line in lines if not line.startswith("#")]
    return [line for line in lines if line.startswith("#")], [row for row in rows if row.is_whole]


def _plain(
    analysis: Analysis, rows: Sequence[Row], sentence: Sentence, output: Output
) -> Mapping[int, Attachment]:
    """The file's own arcs if they still say the same, and else those that the analysis settles."""
    own = _attachments(rows)
    if len(own) == len(rows) and from_attachments(own, len(rows)) == analysis:
        return dict(enumerate(normalise_multiwords(tuple(own.values()))))
    settled = settled_attachments(analysis, sentence)
    output.left_out.update("anaphora links" for _ in analysis.links)
    output.left_out.update("underspecified heads" for _ in range(len(rows) - len(settled)))
    return settled


FORMAT = Format(
    "conll",
    "Tweebank CoNLL",
    ".conll",
    ("gfl", "tags"),
    sniff,
    read,
    write,
    lacks=(*WORDS_ONLY, "ids"),
)
