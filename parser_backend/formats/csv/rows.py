"""The rows of delimited text or of a workbook."""

import csv
import datetime
import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from parser_backend.formats.source import Source
from parser_backend.formats.unpacking import open_bytes
from parser_backend.problem import InputError

GAP = "  "
"""Stands for any run of spaces that does the work of a tab."""

NO_DELIMITER = "\x1f"


class Row(NamedTuple):
    """`misquoted` marks a line that had to be cut without regard to its quotation marks."""

    line: int
    cells: list[str]
    misquoted: bool = False

    @property
    def width(self) -> int:
        """The number of cells, up to the last that is filled."""
        return max((n for n, cell in enumerate(self.cells, 1) if cell.strip()), default=0)


def delimited_rows(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. A quotation mark that is never closed spoils only its line."""
    if delimiter == GAP:
        lines = ((number, re.sub(" {2,}", "\t", line.strip())) for number, line in lines)
        delimiter = "\t"
    unread = iter(lines)
    again: deque[tuple[int, str]] = deque()
    taken: list[tuple[int, str]] = []

    def feed() -> Iterator[str]:
        while line := again.popleft() if again else next(unread, None):
            taken.append(line)
            yield re.sub(r'(?<=") +$', "", line[1]) + "\n"

    while True:
        taken.clear()
        try:
            cells = next(
                csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=True)
            )
            row = Row(taken[0][0], cells)
        except StopIteration:
            return
        except csv.Error:
            again.extendleft(reversed(taken[1:]))
            row = Row(taken[0][0], taken[0][1].split(delimiter), misquoted=True)
        if row.width:
            yield row


def sheets(source: Source) -> Iterator[Iterator[Row]]:
    """The rows that are not empty, sheet by sheet. A formula gives its last computed value."""
    import openpyxl

    def rows(values: Iterable[Iterable[object]]) -> Iterator[Row]:
        try:
            for number, cells in enumerate(values, 1):
                if (row := Row(number, [_as_text(cell) for cell in cells])).width:
                    yield row
        except Exception as error:
            raise _damaged(source) from error

    with open_bytes(source.content) as stream:
        try:
            with warnings.catch_warnings(action="ignore"):
                workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        except Exception as error:  # openpyxl lets out whatever its zip and XML readers raise.
            raise _damaged(source) from error
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                # Some programs state a sheet's size wrongly, and rows would go missing.
                sheet.reset_dimensions()
                yield rows(sheet.iter_rows(values_only=True))


def _damaged(source: Source) -> InputError:
    return InputError(f"{source.name} is a damaged workbook: open it, and save it again")


def _as_text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
