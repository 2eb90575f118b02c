"""One line of Tweebank's CoNLL-X, of which only the word, its tag and its head are interpreted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, get_args

from parser_backend.layers.gfl.tree import Attachment, Label, mend
from parser_backend.problem import Place, Problem

LABELS: Mapping[str, Label] = {label: label for label in get_args(Label)}

_NUMBER, _FORM, _TAG, _FINE_TAG, _HEAD, _LABEL = 0, 1, 3, 4, 6, 7
_SELECTED = 13
"""Tweebank's last column: 1 if the word is in the tree."""


@dataclass(frozen=True)
class Row:
    cells: tuple[str, ...]

    @classmethod
    def parse(cls, line: str) -> Self:
        """Columns are parted by tabs, or by spaces where there are too few tabs."""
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
        """None if the head is open. Labels that FUDG lacks are not read."""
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


def default_row(number: int, word: str) -> Row:
    """
    >>> str(default_row(3, "New York")).split()
    ['3', 'New_York', '_', '_', '_', '_', '_', '_', '_', '_']
    """
    return Row((str(number), _cell(word), *"_" * 8))


def fault_in(rows: Sequence[tuple[int, Row]]) -> Problem | None:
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


def _fault_in_row(row: Row, number: int, length: int) -> str | None:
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
