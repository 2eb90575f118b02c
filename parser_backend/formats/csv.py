"""A table with a text column: CSV, TSV or xlsx is read, and CSV is written.

Unless it is named, the text column is the first of these:

1. A column called `text`, `sentence`, `tweet` or similar, in any case.
2. A filled column called `content`, `body`, `comment` or similar, unless the table has glosses or
   translations.
3. The only column with prose. If that may be a translation or a remark, the user is asked.

The separator may be a comma, semicolon, tab or bar. Title rows and empty rows are skipped. If no
sheet of a workbook has a text column, the fullest is read, with a warning.
"""

import csv
import datetime
import io
import json
import re
import warnings
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import NamedTuple

from parser_backend.formats.base import Format, Output, Roles, own_layers
from parser_backend.formats.columns import (
    TEXT_NAMES,
    UnclearColumnError,
    choose_text_column,
    find_column,
    is_wordy,
    metadata_keys,
    roles_beside,
)
from parser_backend.formats.metadata import PREDICTED_BY
from parser_backend.formats.plain import further_metadata
from parser_backend.formats.source import Source
from parser_backend.formats.unpacking import open_bytes
from parser_backend.item import Item
from parser_backend.layers import get_layer, is_own, is_scheme
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Field, Sentence

_NEEDS_GUARD = re.compile(r"(?!-[0-9.]+\Z)'*[=+\-@＝＋－＠\s]|.*\s\Z", re.DOTALL)


def guard(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would run as a formula.

    >>> guard("=1+1"), guard("'tis"), guard("-5")
    ("'=1+1", "'tis", '-5')
    """
    return f"'{cell}" if _NEEDS_GUARD.match(cell) else cell


def _unguard(cell: str) -> str:
    """The inverse of `guard`. A cell that has no guard loses the spaces around it."""
    return cell[1:] if cell.startswith("'") and _NEEDS_GUARD.match(cell, 1) else cell.strip()


# The rows of delimited text or of a workbook.


GAP = "  "
"""Stands for any run of spaces that does the work of a tab."""

NO_DELIMITER = "\x1f"


class CsvRow(NamedTuple):
    """One row of a table.

    `misquoted` marks a line that had to be cut without regard to its quotation marks.
    """

    line: int
    cells: list[str]
    misquoted: bool = False

    @property
    def width(self) -> int:
        """The number of cells, up to the last that is filled."""
        return max((n for n, cell in enumerate(self.cells, 1) if cell.strip()), default=0)


def _delimited_rows(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[CsvRow]:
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
            row = CsvRow(taken[0][0], cells)
        except StopIteration:
            return
        except csv.Error:
            again.extendleft(reversed(taken[1:]))
            row = CsvRow(taken[0][0], taken[0][1].split(delimiter), misquoted=True)
        if row.width:
            yield row


def _sheets(source: Source) -> Iterator[Iterator[CsvRow]]:
    """The rows that are not empty, sheet by sheet. A formula gives its last computed value."""
    import openpyxl

    def rows(values: Iterable[Iterable[object]]) -> Iterator[CsvRow]:
        try:
            for number, cells in enumerate(values, 1):
                if (row := CsvRow(number, [_as_text(cell) for cell in cells])).width:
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


# A table's delimiter and header, told from its opening rows.


_DELIMITERS = ("\t", ",", ";", "|", GAP)
_TITLE_ROWS = 10
_COLUMN_NAME = re.compile(r"(?!\d)[\w#][^.!?]{0,39}|\w+(\.\w+)+|")


class CsvLayout(NamedTuple):
    """Where a table's header and data are.

    `start` counts the rows before the data. `likelihood` is that this is a table at all.
    """

    likelihood: float
    names: list[str]
    start: int


def _sniff(opening: list[str]) -> float:
    lines = list(enumerate(opening, 1))
    delimiter = _find_delimiter(lines, None)
    rows = list(_delimited_rows(lines, delimiter))
    likelihood, names, start = _find_layout(rows, None)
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


def _find_delimiter(opening: Sequence[tuple[int, str]], text_column: str | None) -> str:
    def merit(delimiter: str) -> float:
        layout = _find_layout(list(_delimited_rows(opening, delimiter)), text_column)
        return layout.likelihood if (len(layout.names) > 1) != (delimiter == NO_DELIMITER) else -1

    return max((NO_DELIMITER, *_DELIMITERS), key=merit)


def _find_layout(rows: Sequence[CsvRow], text_column: str | None) -> CsvLayout:
    """Find a table's header.

    The header is the first row that names a text column, else the first of the usual width.
    """
    if not rows:
        return CsvLayout(0.0, [], 0)
    usual, count = Counter(len(row.cells) for row in rows).most_common(1)[0]
    for number, row in enumerate(rows[:_TITLE_ROWS]):
        named = find_column(row.cells, [text_column] if text_column else TEXT_NAMES)
        if named and _is_header(row, rows[number + 1 :], named):
            return CsvLayout(0.7 if row.width > 1 else 0.6, _names(row.cells), number + 1)
    regular = usual > 1 and len(rows) > 1 and count >= max(2, 0.8 * (len(rows) - 2))
    start = next(n for n, row in enumerate(rows) if len(row.cells) == usual)
    start = next((n for n in range(start, len(rows))[:_TITLE_ROWS] if rows[n].width > 1), start)
    cells = rows[start].cells
    if usual > 1 and all(_is_name(cell) for cell in cells):
        return CsvLayout(0.4 if regular else 0.0, _names(cells), start + 1)
    has_text = sum(any(map(is_wordy, row.cells)) for row in rows) > len(rows) / 2
    return CsvLayout(0.3 if regular and has_text else 0.0, _names([""] * usual), 0)


def _is_header(row: CsvRow, below: Sequence[CsvRow], text_name: str) -> bool:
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


# Read a table.


_OPENING = 200


class CsvTable(NamedTuple):
    rows: Iterator[CsvRow]
    tabbed: bool = False


def _read(source: Source) -> Iterator[Item | Problem]:
    source = _with_text_column(source)
    for table in _tables(source):
        if isinstance(table, Problem):
            yield table
        else:
            yield from _read_rows(table.rows, source, table.tabbed)


def _roles(source: Source) -> Roles:
    source = _with_text_column(source)
    table = next(each for each in _tables(source) if isinstance(each, CsvTable))
    names, sample, _ = _header(list(islice(table.rows, _OPENING)), source)
    try:
        text = choose_text_column(sample, source.text_column, source.name)
    except UnclearColumnError:
        text = None
    return Roles(names, {"text": text, **roles_beside(text, names, source)})


def _with_text_column(source: Source) -> Source:
    return replace(source, text_column=source.roles["text"]) if "text" in source.roles else source


def _tables(source: Source) -> Iterator[CsvTable | Problem]:
    if source.is_workbook:
        yield from _sheets_to_read(source)
    else:
        delimiter = _find_delimiter(list(islice(source.raw_lines(), _OPENING)), source.text_column)
        yield CsvTable(_delimited_rows(source.raw_lines(), delimiter), delimiter == "\t")


def _sheets_to_read(source: Source) -> Iterator[CsvTable | Problem]:
    """Each sheet that names a text column or, if none does, the fullest sheet."""
    wanted = [source.text_column] if source.text_column else TEXT_NAMES
    openings = [list(islice(rows, _OPENING)) for rows in _sheets(source)]
    sizes = {n: sum(row.width for row in rows) for n, rows in enumerate(openings) if rows}
    if not sizes:
        raise InputError(f"{source.name} is empty")
    names = {number: _find_layout(openings[number], source.text_column).names for number in sizes}
    chosen = [number for number in sizes if find_column(names[number], wanted)]
    if not chosen:
        chosen = [max(sizes, key=sizes.__getitem__)]
        if len(sizes) > 1:
            advice = "to read others, give their text column the heading `text`"
            yield Problem("warning", f"only sheet {chosen[0] + 1} is read: {advice}")
    for number, rows in enumerate(_sheets(source)):
        if number in chosen:
            yield CsvTable(rows)


def _header(
    opening: Sequence[CsvRow], source: Source
) -> tuple[list[str], list[dict[str, str]], int]:
    """The columns' names, the first rows by those names, and how many rows precede them."""
    _, written, start = _find_layout(opening, source.text_column)
    if not written:
        raise InputError(f"{source.name} has only empty rows")
    names = [_unguard(name) for name in written]
    blank = dict.fromkeys(names, "")
    sample = [blank | dict(zip(names, row.cells, strict=False)) for row in opening[start:]]
    return names, sample or [blank], start


def _read_rows(
    rows: Iterator[CsvRow], source: Source, tabbed: bool = False
) -> Iterator[Item | Problem]:
    opening = list(islice(rows, _OPENING))
    names, sample, start = _header(opening, source)
    text = choose_text_column(sample, source.text_column, source.name)
    keys = metadata_keys(text, names, source)
    id = find_column((name for name in names if name != text), ["id", "sent_id"])
    for row in chain(opening[start:], rows):
        # TSV is often written with no quoting at all.
        if row.misquoted and not tabbed and len(names) > 1:
            advice = "put the cell in quotation marks, and double those inside it"
            yield Problem("error", f'this row has a stray `"`: {advice}', Place(row.line))
        elif row.width > len(names):
            counts = f"this row has {row.width} cells, but there are {len(names)} columns"
            advice = "put a cell that holds the delimiter in quotation marks"
            yield Problem("error", f"{counts}: {advice}", Place(row.line))
        elif row.cells != opening[start - 1].cells or not start:  # Joined files repeat the header.
            yield _item(
                dict(zip(names, map(_unguard, row.cells), strict=False)), text, id, keys, row.line
            )


def _item(
    cells: dict[str, str], text: str, id: str | None, keys: Mapping[str, str], line: int
) -> Item | Problem:
    if not cells.get(text, "").strip():
        return Problem("error", f"this row has nothing in the column `{text}`", Place(line))
    metadata = tuple(
        Field(keys.get(k, k), cell) for k, cell in cells.items() if cell and k not in (text, id)
    )
    return Item(Sentence(cells[text], (), cells.get(id or "") or None, metadata, "csv"), line=line)


# Write CSV.


NO_LABELS = "(none)"
"""The cell of a sentence that is annotated, and has no label. An unannotated one's is empty."""


def _write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write a row for each sentence.

    The rows wait in a temporary file, since the last may still add a column to the header.
    """
    seen = {"text": None}
    with TemporaryFile("w+", encoding="utf-8") as waiting:
        for number, item in enumerate(items, 1):
            row = _row(item, number, output)
            seen |= dict.fromkeys(row)
            print(json.dumps(row), file=waiting)
        names = sorted(seen, key=lambda name: name != "id")
        yield _line(names)
        waiting.seek(0)
        for row in map(json.loads, waiting):
            yield _line(row.get(name, "") for name in names)


def _row(item: Item, number: int, output: Output) -> dict[str, str]:
    sentence = item.sentence
    schemes = _scheme_cells(item, output)
    if sentence.tokens:
        output.left_out["tokenisations"] += 1
    row = {"text": sentence.text}
    if sentence.id is not None or output.add_ids:
        row["id"] = sentence.id or str(number)
    for key, value, _ in further_metadata(sentence):
        is_taken = key.lower() in ("id", "text") or is_scheme(key.removesuffix(f"_{PREDICTED_BY}"))
        name = f"original_{key}" if is_taken else key
        if name in row or not name or value is None:
            output.left_out["repeated or empty metadata entries"] += 1
        else:
            row[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return row | schemes


def _scheme_cells(item: Item, output: Output) -> dict[str, str]:
    """The cells for a sentence's own schemes.

    A sentence's label stands alone in its cell. Spans are listed as in the editor.
    """
    cells = {}
    for annotation in filter(None, output.choose_each(item, own_layers(item, relations=True))):
        layer, value = annotation.layer, annotation.value
        if is_own(layer) and len(value) == 1 and not value[0].words:
            cells[layer] = value[0].label
        else:
            cells[layer] = get_layer(layer).write(value, item.sentence) or NO_LABELS
        if annotation.predicted:
            cells[f"{layer}_{PREDICTED_BY}"] = annotation.author or "a model"
    return cells


def _line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(guard, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"


FORMAT = Format(
    "csv",
    "Table (CSV, TSV, xlsx)",
    ".csv",
    (),
    _sniff,
    _read,
    _write,
    own_schemes=True,
    relations=True,
    roles=_roles,
)
