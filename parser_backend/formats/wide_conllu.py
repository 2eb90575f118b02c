"""CoNLL-U with further columns after its ten, which `conllulex` and `cupt` both are."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import tee
from typing import NamedTuple

from parser_backend.formats import conllu
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers.ud.notation import COLUMNS
from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import Place, Problem

_TEN = len(COLUMNS)
_WORD_ID = re.compile(r"[0-9]+")


class WideRow(NamedTuple):
    """The further cells of a word, and their line."""

    line: int
    cells: list[str]


class RowError(ValueError):
    def __init__(self, row: WideRow, message: str) -> None:
        super().__init__(message)
        self.problem = Problem("error", message, Place(row.line))


class Extension(NamedTuple):
    """What is written of a sentence: its CoNLL-U, and the further cells of each word."""

    item: Item
    cells: Sequence[Sequence[str]]
    filler: str = BLANK
    """For the lines of ranges and empty nodes."""


@dataclass(frozen=True)
class WideTable:
    """Reads and writes CoNLL-U with further columns.

    `spaced` cuts a line in which spaces stand for tabs.
    """

    name: str
    further: int
    spaced: Callable[[str], list[str]] = str.split

    def cells(self, line: str) -> list[str]:
        tabbed = [cell.strip(" ") for cell in line.strip(" \t").split("\t")]
        return tabbed if len(tabbed) >= _TEN else self.spaced(line)

    def share_of(self, opening: list[str], fits: Callable[[list[str]], bool]) -> float:
        """How many of the opening rows are as wide as this, with further cells that fit."""
        rows = [self.cells(line) for line in opening if line and not line.startswith("#")]
        whole = (row for row in rows if len(row) == _TEN + self.further and row[0][:1].isdecimal())
        return sum(fits(row[_TEN:]) for row in whole) / (len(rows) or 1)

    def read(
        self, source: Source, extend: Callable[[Item, Sequence[WideRow]], Item]
    ) -> Iterator[Item | Problem]:
        """Read the first ten columns as CoNLL-U, and then the further ones.

        `extend` adds what the further columns say, or raises RowError.
        """
        narrow = _FirstTen(source.name, source.content, source.encoding, cut=self.cells)
        for item in conllu.FORMAT.read(narrow):
            if isinstance(item, Problem):
                yield item
                continue
            while narrow.rows[0].line < (item.line or 0):
                narrow.rows.popleft()
            rows = [narrow.rows.popleft() for _ in item.sentence.words]
            try:
                self._check_widths(rows)
                yield extend(replace(item, sentence=replace(item.sentence, origin=self.name)), rows)
            except RowError as error:
                yield error.problem

    def write(self, extensions: Iterable[Extension], output: Output) -> Iterator[str]:
        """Write CoNLL-U with the further cells appended. Each sentence must have tokens."""
        first, second = tee(extensions)
        blocks = conllu.FORMAT.write((self._as_conllu(each.item) for each in first), output)
        for block, (_, cells, filler) in zip(blocks, second, strict=True):
            yield "\n".join(self._widened(block.split("\n"), iter(cells), filler))

    def _check_widths(self, rows: Iterable[WideRow]) -> None:
        for row in rows:
            if len(row.cells) != self.further:
                has, due = _TEN + len(row.cells), _TEN + self.further
                raise RowError(row, f"this line has {has} columns, where {due} are needed")

    def _as_conllu(self, item: Item) -> Item:
        is_native = item.sentence.origin == self.name
        return (
            replace(item, sentence=replace(item.sentence, origin="conllu")) if is_native else item
        )

    def _widened(
        self, lines: Iterable[str], cells: Iterator[Sequence[str]], filler: str
    ) -> Iterator[str]:
        for line in lines:
            if not line or line.startswith("#"):
                yield line
            else:
                is_word = _WORD_ID.fullmatch(line.partition("\t")[0])
                yield "\t".join([line, *(next(cells) if is_word else [filler] * self.further)])


@dataclass(frozen=True)
class _FirstTen(Source):
    """A file as plain CoNLL-U. What is cut from the words' lines waits in `rows`."""

    cut: Callable[[str], list[str]] = str.split
    rows: deque[WideRow] = field(default_factory=deque)

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        for number, line in super().raw_lines():
            if not line.strip() or line.lstrip().startswith("#"):
                yield number, line
                continue
            cells = self.cut(line)
            if _WORD_ID.fullmatch(cells[0]):
                self.rows.append(WideRow(number, cells[_TEN:]))
            # Trailing spaces tell the reader of CoNLL-U that those of comments are accidents too.
            yield number, "\t".join(cells[:_TEN]) + " " * (line[-1] in " \t")
