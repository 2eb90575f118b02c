"""Tweebank's CoNLL-X: a word on each line, with its tag and its head.

A negative head leaves the word out of the tree, and `_` leaves its head open.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias, get_args

from parser_backend.formats.base import EMPTY, UNREADABLE, WORDS_ONLY, Format, Output
from parser_backend.formats.metadata import LOST_PREDICTION_MARKS, drop_metadata
from parser_backend.formats.plain import further_metadata
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.scoring import promiscuity
from parser_backend.layers.gfl.tree import (
    Attachment,
    Label,
    from_attachments,
    mend,
    normalise_multiwords,
    settled_attachments,
)
from parser_backend.layers.gfl.value import GflAnalysis
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Json, Sentence

# One line of Tweebank's CoNLL-X, of which only the word, its tag and its head are interpreted.


LABELS: Mapping[str, Label] = {label: label for label in get_args(Label)}

_NUMBER, _FORM, _TAG, _FINE_TAG, _HEAD, _LABEL = 0, 1, 3, 4, 6, 7
_SELECTED = 13
"""Tweebank's last column: 1 if the word is in the tree."""


@dataclass(frozen=True)
class TweebankRow:
    cells: tuple[str, ...]

    @classmethod
    def parse(cls, line: str) -> Self:
        """Split a line at its tabs, or at spaces if it has too few tabs."""
        cells = [cell.strip(" ") for cell in line.strip(" \t").split("\t")]
        return cls(tuple(cells if len(cells) > _LABEL else re.findall(r"[^ \t]+", line)))

    def __str__(self) -> str:
        return "\t".join(self.cells)

    @property
    def is_whole(self) -> bool:
        return len(self.cells) > _LABEL and self.cells[_NUMBER].isdecimal()

    @property
    def form(self) -> str:
        return self.cells[_FORM]

    @property
    def tag(self) -> str | None:
        return next((t for t in (self.cells[_TAG], self.cells[_FINE_TAG]) if t.strip("_")), None)

    @property
    def head(self) -> str:
        return self.cells[_HEAD]

    @property
    def label(self) -> str:
        return self.cells[_LABEL]

    @property
    def attachment(self) -> Attachment | None:
        """The word's head and label, or None if the head is open. Only FUDG's labels are read."""
        if not re.fullmatch(r"-?[0-9]{1,9}", self.head):
            return None
        head = int(self.head)
        if head <= 0:
            return Attachment(None if head < 0 else 0)
        return Attachment(head, LABELS.get(self.label.upper(), "_"))

    def with_tag(self, tag: str | None) -> Self:
        cell = _cell(tag or "")
        return self if tag == self.tag else self._with({_TAG: cell, _FINE_TAG: cell})

    def with_attachment(self, attachment: Attachment | None) -> Self:
        if attachment == self.attachment:
            return self
        if attachment is None:
            return self._with({_HEAD: "_", _LABEL: "_"})
        head, label = attachment
        changes = {_HEAD: str(-1 if head is None else head), _LABEL: label}
        if self.cells[_SELECTED:] in (("0",), ("1",)):
            changes[_SELECTED] = "0" if head is None else "1"
        return self._with(changes)

    def _with(self, changes: Mapping[int, str]) -> Self:
        return type(self)(tuple(changes.get(n, cell) for n, cell in enumerate(self.cells)))


def _default_row(number: int, word: str) -> TweebankRow:
    """
    >>> str(_default_row(3, "New York")).split()
    ['3', 'New_York', '_', '_', '_', '_', '_', '_', '_', '_']
    """
    return TweebankRow((str(number), _cell(word), *"_" * 8))


def _fault_in(rows: Sequence[tuple[int, TweebankRow]]) -> Problem | None:
    """The first reason why the rows of a sentence, each after its line number, are not a tree."""
    for number, (line, row) in enumerate(rows, 1):
        if message := _fault_in_row(row, number, len(rows)):
            return Problem("error", message, Place(line))
    tree = tuple(row.attachment or Attachment(0) for _, row in rows)
    for (line, row), given, mended in zip(rows, tree, mend(tree), strict=True):
        if given.head and given.head != mended.head:
            left_out = tree[given.head - 1].head is None
            cause = "is left out of the tree" if left_out else "depends on it: they form a cycle"
            return Problem("error", f"the head of `{row.form}` {cause}", Place(line))
    return None


def _fault_in_row(row: TweebankRow, number: int, length: int) -> str | None:
    if len(row.cells) <= _LABEL:
        return f"a word needs at least 8 columns, and this line has {len(row.cells)}"
    if row.cells[_NUMBER] != str(number):
        return f"this should be word {number} of its sentence, but is numbered `{row.cells[0]}`"
    if not row.form:
        return "the word itself is missing from column 2"
    if row.head != "_" and (row.attachment is None or (row.attachment.head or 0) > length):
        return f"the head `{row.head}` is not a number from 0 to {length}, a negative one, or `_`"
    return None


def _cell(text: str) -> str:
    return re.sub(r"[ \t\r\n]", "_", text) or "_"


_LINES = "conll"
"""The key under which annotations keep the lines that they came from, for the other columns."""

_Block: TypeAlias = list[tuple[int, str]]


def sniff(opening: list[str]) -> float:
    """Rate a file as Tweebank's.

    CoNLL-U has the same columns, but other labels and longer tags.
    """
    rows = [TweebankRow.parse(line) for line in opening if line and not line.startswith("#")]
    whole = [row for row in rows if row.is_whole]
    own = [row for row in whole if row.label in LABELS and len(row.tag or "") < 3]
    telling = any(row.tag or row.head != "_" for row in own)
    return 0.9 if telling and len(own) > max(len(rows) / 2, len(whole) * 0.9) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in _blocks(source.lines()):
        if rows := [(n, TweebankRow.parse(line)) for n, line in block if not line.startswith("#")]:
            comments = [line for _, line in block if line.startswith("#")]
            yield _fault_in(rows) or _item([row for _, row in rows], comments, block[0][0])


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write a row for each word.

    A sentence is written once for each of its GFL annotations.
    """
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
    """Whether some tree fits the annotation. If none does, it is counted as left out."""
    if annotation.value is not None and promiscuity(annotation.value).trees:
        return True
    output.omit(annotation, UNREADABLE if annotation.value is None else "that no tree fits")
    return False


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[_Block]:
    """Group the lines into sentences.

    The words' numbers tell sentences apart even where blank lines are missing or doubled.
    """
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


def _item(rows: Sequence[TweebankRow], comments: Sequence[str], line: int) -> Item:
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


def _attachments(rows: Sequence[TweebankRow]) -> dict[int, Attachment]:
    return {number: row.attachment for number, row in enumerate(rows) if row.attachment}


def _lines(
    item: Item, tree: Annotation | None, tagged: Annotation | None, output: Output
) -> list[str]:
    words = item.sentence.words
    comments, rows = _kept(filter(None, (tree, *item.annotations)))
    if tuple(row.form for row in rows) != words:
        rows = [_default_row(number, word) for number, word in enumerate(words, 1)]
        output.left_out.update("spaces within words" for w in words if re.search("[ \t\r\n]", w))
    tags = tagged.value if tagged else [None] * len(words)
    attachments = _plain(tree.value, rows, item.sentence, output) if tree else {}
    if tree and not attachments:
        output.omit(tree, EMPTY)
    filled = (
        row.with_tag(tags[n]).with_attachment(attachments.get(n)) for n, row in enumerate(rows)
    )
    return [*comments, *map(str, filled)]


def _kept(annotations: Iterable[Annotation]) -> tuple[list[str], list[TweebankRow]]:
    """The comments and the rows that a sentence came with."""
    kept = next((a.metadata[_LINES] for a in annotations if _LINES in a.metadata), None)
    lines = list(map(str, kept)) if isinstance(kept, list | tuple) else []
    rows = [TweebankRow.parse(line) for line in lines if not line.startswith("#")]
    return [line for line in lines if line.startswith("#")], [row for row in rows if row.is_whole]


def has_further_columns(annotations: Iterable[Annotation]) -> bool:
    """Whether the rows kept with these annotations say more than words, tags and heads."""
    comments, rows = _kept(annotations)
    read = (_NUMBER, _FORM, _TAG, _FINE_TAG, _HEAD, _LABEL)
    further = (cell for row in rows for n, cell in enumerate(row.cells) if n not in read)
    return bool(comments) or any(cell.strip("_") for cell in further)


def _plain(
    analysis: GflAnalysis, rows: Sequence[TweebankRow], sentence: Sentence, output: Output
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
