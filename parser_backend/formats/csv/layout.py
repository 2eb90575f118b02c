"""A table's delimiter and header, told from its opening rows."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from parser_backend.formats.columns import TEXT_NAMES, find_column, is_wordy
from parser_backend.formats.csv.rows import GAP, NO_DELIMITER, Row, delimited_rows

_DELIMITERS = ("\t", ",", ";", "|", GAP)
_TITLE_ROWS = 10
_COLUMN_NAME = re.compile(r"(?!\d)[\w#][^.!?]{0,39}|\w+(\.\w+)+|")


class Layout(NamedTuple):
    """`start` counts the rows before the data. `likelihood` is that this is a table at all."""

    likelihood: float
    names: list[str]
    start: int


def sniff(opening: list[str]) -> float:
    lines = list(enumerate(opening, 1))
    delimiter = find_delimiter(lines, None)
    rows = list(delimited_rows(lines, delimiter))
    likelihood, names, start = find_layout(rows, None)
    # Prose has commas and semicolons too, but with a space after them or inside a number.
    tight = re.compile(rf"\D{re.escape(delimiter)}\S|{re.escape(delimiter)}(?!\d{{3}}\b)\S")
    loose = sum(bool(tight.search(line)) for line in opening) < len(rows) / 2
    if delimiter == GAP or (loose and delimiter in ",;"):
        even = [row for row in rows[start:] if len(row.cells) == len(names)]
        if likelihood > 0.6:
            return likelihood if len(even) >= 0.8 * len(rows[start:]) > 0 else 0.0
        is_headed = start > 0 and len(names) > 2 and len(even) == len(rows[start:]) > 1
        has_values = not all(_is_name(cell) for row in even for cell in row.cells)
        return likelihood if delimiter != GAP and is_headed and has_values else 0.0
    return likelihood


def find_delimiter(opening: Sequence[tuple[int, str]], text_column: str | None) -> str:
    def merit(delimiter: str) -> float:
        layout = find_layout(list(delimited_rows(opening, delimiter)), text_column)
        return layout.likelihood if (len(layout.names) > 1) != (delimiter == NO_DELIMITER) else -1

    return max((NO_DELIMITER, *_DELIMITERS), key=merit)


def find_layout(rows: Sequence[Row], text_column: str | None) -> Layout:
    """The header is the first row that names a text column, else the first of the usual width."""
    if not rows:
        return Layout(0.0, [], 0)
    usual, count = Counter(len(row.cells) for row in rows).most_common(1)[0]
    for number, row in enumerate(rows[:_TITLE_ROWS]):
        named = find_column(row.cells, [text_column] if text_column else TEXT_NAMES)
        if named and _is_header(row, rows[number + 1 :], named):
            return Layout(0.7 if row.width > 1 else 0.6, _names(row.cells), number + 1)
    regular = usual > 1 and len(rows) > 1 and count >= max(2, 0.8 * (len(rows) - 2))
    start = next(n for n, row in enumerate(rows) if len(row.cells) == usual)
    start = next((n for n in range(start, len(rows))[:_TITLE_ROWS] if rows[n].width > 1), start)
    cells = rows[start].cells
    if usual > 1 and all(_is_name(cell) for cell in cells):
        return Layout(0.4 if regular else 0.0, _names(cells), start + 1)
    has_text = sum(any(map(is_wordy, row.cells)) for row in rows) > len(rows) / 2
    return Layout(0.3 if regular and has_text else 0.0, _names([""] * usual), 0)


def _is_header(row: Row, below: Sequence[Row], text_name: str) -> bool:
    # `Review` may as well be a heading or a table's title, or the first word of a sentence.
    plainly = text_name.islower() or text_name.strip().lower() == "text"
    if row.width == 1:
        return plainly and sum(other.width == 1 for other in below) >= len(below) / 2
    wide = sum(len(other.cells) > 1 for other in below) >= len(below) / 2
    return wide and (plainly or 2 * sum(map(_is_name, row.cells)) > len(row.cells))


def _is_name(cell: str) -> bool:
    return bool(_COLUMN_NAME.fullmatch(cell.strip())) and len(cell.split()) <= 3


def _names(cells: Sequence[str]) -> list[str]:
    """A distinct name for each column."""
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = cell.strip() or f"column {number}"
        while name in names:
            name = f"{name} {number}"
        names[name] = None
    return list(names)
