"""One predicate's column: `(ARG0*`, `*`, `*)`, `(V*)`."""

import re
from collections.abc import Iterable, Sequence

from parser_backend.formats.conll12.table import OUTSIDE
from parser_backend.layers.phrasing.runs import Span

_CELL = re.compile(r"((?:\([^()*\s]+)*)\*(\)*)")


class BracketError(ValueError):
    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


def is_cell(text: str) -> bool:
    return bool(_CELL.fullmatch(text))


def read_brackets(column: Sequence[str]) -> list[tuple[Span, str]]:
    """
    >>> [(*span[:2], label) for span, label in read_brackets(["(ARG0*", "*)", "(V*)"])]
    [(0, 1, 'ARG0'), (2, 2, 'V')]
    """
    found, unclosed = [], list[tuple[int, str]]()
    for row, text in enumerate(column):
        if text == OUTSIDE:
            continue
        if not (cell := _CELL.fullmatch(text)):
            raise BracketError(row, f"`{text}` should look like `(ARG0*`, `*` or `*)`")
        unclosed += ((row, label) for label in cell[1].split("(")[1:])
        for _ in cell[2]:
            if not unclosed:
                raise BracketError(row, f"`{text}` closes a bracket that was never opened")
            first, label = unclosed.pop()
            found.append((Span(first, row), label))
    if unclosed:
        raise BracketError(unclosed[0][0], f"`({unclosed[0][1]}` is never closed")
    return sorted(found)


def write_brackets(labelled: Iterable[tuple[Span, str]], length: int) -> list[str]:
    """The spans must not overlap."""
    column = [OUTSIDE] * length
    for span, label in labelled:
        column[span.first] = f"({label}{column[span.first]}"
        column[span.last] += ")"
    return column
