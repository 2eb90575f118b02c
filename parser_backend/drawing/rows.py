"""What arcs and trees share: words in rows, and lines over them that go on from row to row."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from parser_backend.drawing.scene import Box
from parser_backend.drawing.style import (
    MUTED,
    SMALLEST_TEXT,
    colour,
    questioned,
    text_width,
)
from parser_backend.graph import Node

WORD_SIZE = 14
WORD_HEIGHT, CAPTION_HEIGHT, ROW_GAP = 18, 13, 5
MARGIN = 8
"""At each end of a row, so that a line is seen to go on."""


class Place(NamedTuple):
    row: int
    x: float


@dataclass
class Piece:
    """The part of a horizontal line that lies in one row. A `cut` end goes on in another row."""

    row: int
    left: float
    right: float
    cut_left: bool
    cut_right: bool
    level: int = 0


def pieces_between(first: Place, last: Place, width: float) -> list[Piece]:
    """
    >>> [(p.row, p.left, p.right) for p in pieces_between(Place(0, 70), Place(2, 20), 100)]
    [(0, 70, 100), (1, 0, 100), (2, 0, 20)]
    """
    return [
        Piece(
            row,
            first.x if row == first.row else 0,
            last.x if row == last.row else width,
            row > first.row,
            row < last.row,
        )
        for row in range(first.row, last.row + 1)
    ]


class Levels:
    """Stacks things over each row, each above all the earlier ones that it overlaps."""

    def __init__(self) -> None:
        self._taken: defaultdict[int, list[tuple[float, float, int]]] = defaultdict(list)

    def take(self, row: int, left: float, right: float) -> int:
        below = [level for start, end, level in self._taken[row] if start < right and left < end]
        level = 1 + max(below, default=0)
        self._taken[row].append((left, right, level))
        return level

    def highest(self, row: int) -> int:
        return max((level for _, _, level in self._taken[row]), default=0)


def word_width(node: Node, marks: Collection[str]) -> float:
    caption = node.caption and questioned(node.caption, marks)
    return max(text_width(node.label, WORD_SIZE) + 5, text_width(caption, SMALLEST_TEXT) + 3)


def words_height(nodes: Collection[Node]) -> float:
    return WORD_HEIGHT + CAPTION_HEIGHT * any(node.caption for node in nodes)


def word_boxes(
    number: int, node: Node, marks: Collection[str], x: float, top: float
) -> Iterator[Box]:
    """A word, and its caption under it."""
    width = word_width(node, marks)
    outlined = node.kind == "empty" or "faulty" in marks or "changed" in marks
    yield Box(
        f"n{number}",
        " ".join([node.kind, *marks]),
        node.label,
        *(x, top + WORD_HEIGHT / 2, width, WORD_HEIGHT),
        size=WORD_SIZE,
        outline=colour(marks, otherwise=MUTED),
        pen=1.4 if outlined else 0,
        dashes="dashed" if node.kind == "empty" else "solid",
    )
    if node.caption:
        yield Box(
            f"c{number}",
            " ".join(["caption", *marks]),
            questioned(node.caption, marks),
            *(x, top + WORD_HEIGHT + CAPTION_HEIGHT / 2, width, CAPTION_HEIGHT),
            ink=colour([mark for mark in marks if mark != "faulty"]),
        )
