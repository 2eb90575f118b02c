"""Read a table."""

from collections.abc import Iterator
from itertools import chain, islice

from parser_backend.formats.columns import TEXT_NAMES, choose_text_column, find_column
from parser_backend.formats.csv.guarding import unguard
from parser_backend.formats.csv.layout import find_delimiter, find_layout
from parser_backend.formats.csv.rows import Row, delimited_rows, sheets
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Field, Sentence

_OPENING = 200


def read(source: Source) -> Iterator[Item | Problem]:
    if source.is_workbook:
        return _read_workbook(source)
    opening = list(islice(source.raw_lines(), _OPENING))
    delimiter = find_delimiter(opening, source.text_column)
    return _read_rows(delimited_rows(source.raw_lines(), delimiter), source, delimiter == "\t")


def _read_workbook(source: Source) -> Iterator[Item | Problem]:
    """Every sheet that names a text column is read. If none does, the fullest is."""
    wanted = [source.text_column] if source.text_column else TEXT_NAMES
    openings = [list(islice(rows, _OPENING)) for rows in sheets(source)]
    sizes = {n: sum(row.width for row in rows) for n, rows in enumerate(openings) if rows}
    if not sizes:
        raise InputError(f"{source.name} is empty")
    names = {number: find_layout(openings[number], source.text_column).names for number in sizes}
    chosen = [number for number in sizes if find_column(names[number], wanted)]
    if not chosen:
        chosen = [max(sizes, key=sizes.__getitem__)]
        if len(sizes) > 1:
            advice = "to read others, give their text column the heading `text`"
            yield Problem("warning", f"only sheet {chosen[0] + 1} is read: {advice}")
    for number, rows in enumerate(sheets(source)):
        if number in chosen:
            yield from _read_rows(rows, source)


def _read_rows(
    rows: Iterator[Row], source: Source, tabbed: bool = False
) -> Iterator[Item | Problem]:
    opening = list(islice(rows, _OPENING))
    _, written, start = find_layout(opening, source.text_column)
    if not written:
        raise InputError(f"{source.name} has only empty rows")
    names = [unguard(name) for name in written]
    sample = [dict(zip(names, row.cells, strict=False)) for row in opening[start:]]
    blank = dict.fromkeys(names, "")
    text = choose_text_column(
        [blank | row for row in sample] or [blank], source.text_column, source.name
    )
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
            yield _item(dict(zip(names, map(unguard, row.cells), strict=False)), text, id, row.line)


def _item(cells: dict[str, str], text: str, id: str | None, line: int) -> Item | Problem:
    if not cells.get(text, "").strip():
        return Problem("error", f"this row has nothing in the column `{text}`", Place(line))
    metadata = tuple(Field(k, cell) for k, cell in cells.items() if cell and k not in (text, id))
    return Item(Sentence(cells[text], (), cells.get(id or "") or None, metadata, "csv"), line=line)
