"""CoNLL-U's token lines, cut into cells. Both the notation and the file format read them."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple

from parser_backend.layers.ud.value import BLANK
from parser_backend.problem import LINE_BREAK, Place, Problem

COLUMNS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")

Kind = Literal["word", "range", "empty"]

_KINDS: dict[str | None, Kind] = {None: "word", "-": "range", ".": "empty"}
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_SPACED_CELL = re.compile(r"[^ \t]+")
_WIDELY_SPACED_CELL = re.compile(r"[^ \t]+(?: [^ \t]+)*")


class TokenLine(NamedTuple):
    """`first` and `second` are the numbers in its ID: 3 and 0, or 3 and 4 for `3-4` and `3.4`."""

    number: int
    kind: Kind
    first: int
    second: int
    cells: list[str]
    text: str

    @property
    def form(self) -> str:
        return self.cells[1]

    @property
    def places(self) -> list[Place]:
        return [Place(self.number, start + 1, len(cell)) for start, cell in _cut(self.text)]

    def problem(self, column: str, message: str, *fixes: str) -> Problem:
        return Problem("error", message, self.places[COLUMNS.index(column)], fixes=fixes)


def numbered(text: str, start: int = 1) -> Iterator[tuple[int, str]]:
    return enumerate(LINE_BREAK.split(text), start)


def cut_lines(lines: Iterable[tuple[int, str]]) -> tuple[list[TokenLine], list[Problem]]:
    """The lines that have an ID and ten cells, and a problem for each other that is not blank.

    >>> lines, problems = cut_lines([(1, "1 Hi hi INTJ _ _ 0 root _ _"), (2, "2 !")])
    >>> lines[0].cells[3], problems[0].message
    ('INTJ', 'this line has 2 columns, not 10: separate them with tabs, and write `_` for a blank')
    """
    cut, problems = [], []
    for number, line in lines:
        text = line.rstrip(" \t")
        cells = text.split("\t")
        if len(cells) != len(COLUMNS) or " " in text or "" in cells:
            cells = [cell.strip(" ") or BLANK for _, cell in _cut(text)]
        if len(cells) == len(COLUMNS) and (id := _read_id(cells[0])):
            cut.append(TokenLine(number, *id, cells, text))
        elif line.strip():
            problems.append(_unreadable(number, cells, text))
    return cut, problems


def misnumbering(lines: list[TokenLine]) -> Problem | None:
    """The first ID that is out of sequence, if any is."""
    words = rank = range_end = 0
    for line in lines:
        if line.kind == "word":
            words, rank = words + 1, 0
            due = str(words)
        elif line.kind == "empty":
            rank += 1
            due = f"{words}.{rank}"
        elif words < range_end:
            return line.problem("id", f"the range `{line.cells[0]}` overlaps the one before it")
        else:
            range_end = max(line.second, words + 2)
            due = f"{words + 1}-{range_end}"
        if line.cells[0] != due:
            message = f"the ID `{line.cells[0]}` is out of sequence: `{due}` is due here"
            return line.problem("id", message, due)
    if words < range_end:
        last = next(line for line in reversed(lines) if line.kind == "range")
        return last.problem("id", f"the range `{last.cells[0]}` runs past the last word")
    return None


@lru_cache(maxsize=1 << 12)
def _read_id(cell: str) -> tuple[Kind, int, int] | None:
    match = _ID.fullmatch(cell)
    return (_KINDS[match[2]], int(match[1]), int(match[3] or 0)) if match else None


def _unreadable(number: int, cells: list[str], text: str) -> Problem:
    if cells[0].startswith("#"):
        message = "a comment cannot stand among the words: it belongs in the sentence's metadata"
        return Problem("error", message, Place(number, 1, len(text)), fixes=("",))
    if len(cells) != len(COLUMNS):
        count = "1 column" if len(cells) == 1 else f"{len(cells)} columns"
        advice = "separate them with tabs, and write `_` for a blank"
        message = f"this line has {count}, not 10: {advice}"
        return Problem("error", message, Place(number, 1, len(text)))
    advice = "write `3` for a word, `3-4` for a range or `3.1` for an empty node"
    place = Place(number, text.find(cells[0]) + 1 or 1, len(cells[0]))
    return Problem("error", f"`{cells[0]}` is not an ID: {advice}", place)


def _cut(text: str) -> list[tuple[int, str]]:
    """Each cell with its offset: cut at tabs, else at wide gaps, else at any white space."""
    cells = text.split("\t")
    if len(cells) != len(COLUMNS):
        spaced, wide = (
            [(match.start(), match[0]) for match in pattern.finditer(text)]
            for pattern in (_SPACED_CELL, _WIDELY_SPACED_CELL)
        )
        if len(wide) == len(COLUMNS):
            return wide
        # Among tabs, a space inside a cell must not make up for a missing column.
        if len(cells) == 1 or (len(spaced) == len(COLUMNS) and _could_be_head(spaced[6][1])):
            return spaced
    starts = accumulate((len(cell) + 1 for cell in cells), initial=0)
    return list(zip(starts, cells, strict=False))


def _could_be_head(cell: str) -> bool:
    return cell == BLANK or cell.isdecimal()
