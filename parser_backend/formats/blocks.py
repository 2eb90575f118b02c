"""Files with a line for each word, and a blank line after each sentence."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from parser_backend.formats.metadata import PREDICTED_BY, read_comment
from parser_backend.problem import Place, Problem


@dataclass
class Block:
    """One sentence: the comments above it, the cells of its rows, and the line of each row."""

    comments: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    @property
    def model(self) -> str | None:
        """The model that a comment says predicted the annotation."""
        return self.comment(PREDICTED_BY)

    def comment(self, wanted: str) -> str | None:
        said = (read_comment(comment) for comment in self.comments)
        return next((str(value) for key, value, _ in said if key == wanted), None)

    def ragged(self, least: int) -> Problem | None:
        """The first row that has fewer than `least` cells, or not as many as most rows have."""
        widths = [len(row) for row in self.rows]
        usual = max(least, max(widths, key=widths.count))
        for line, width in zip(self.lines, widths, strict=True):
            if width != usual:
                message = f"this line has {width} columns, where {usual} are needed"
                return Problem("error", message, Place(line))
        return None


def cells(line: str) -> list[str]:
    """Split a line into its cells.

    Only where tabs part the cells can a cell hold a space.
    """
    return [cell.strip() for cell in line.strip().split("\t")] if "\t" in line else line.split()


def blocks(lines: Iterable[tuple[int, str]], number_column: int) -> Iterator[Block]:
    """Group a file's lines into sentences.

    Where blank lines are missing or doubled, the words' numbers tell where sentences start.
    """
    block, comments, parted, last = Block(), list[str](), False, None
    for line, text in lines:
        if not text.strip():
            parted = True
            continue
        if text.startswith("#") and (parted or not block.rows or "\t" not in text):
            comments.append(text)
            continue
        row = cells(text)
        number = _number(row, number_column)
        continues = last is not None and number == last + 1
        restarts = number is not None and last is not None and number <= min(last, 1)
        if block.rows and not continues and (parted or restarts):
            yield block
            block = Block()
        block.comments += comments
        block.rows.append(row)
        block.lines.append(line)
        comments, parted, last = [], False, number
    if block.rows:
        yield block


def share_of_rows(opening: list[str], fits: Callable[[list[str]], bool]) -> float:
    """How many of a file's opening lines are rows that fit."""
    rows = [cells(line) for line in opening if line and not line.startswith("#")]
    return sum(map(fits, rows)) / len(rows) if rows else 0.0


def _number(row: list[str], column: int) -> int | None:
    cell = row[column] if column < len(row) else ""
    return int(cell) if cell.isdecimal() and len(cell) < 10 else None
