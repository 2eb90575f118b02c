"""Where things go in a picture of spans: the sentence in lines, each with rows of spans under it.

Distances are in points, from the start of a line.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from annotator.drawing.geometry import text_width
from parser_backend.graph import Graph

WORD_SIZE, LABEL_SIZE = 15, 11
GAP = 2

Columns = dict[int, tuple[float, float]]
"""The start and the end of each word of a line, by its number."""


class Bar(NamedTuple):
    """A stretch of a row. It stands for the edge of this number, or without one for the target."""

    start: float
    end: float
    label: str
    edge: int | None = None
    on_target: bool = False
    wordless: bool = False


@dataclass
class Row:
    """The node of this number. Bars that would overlap lie in further lanes."""

    node: int
    lanes: list[list[Bar]] = field(default_factory=list)

    def add(self, bar: Bar) -> None:
        for lane in self.lanes:
            if all(bar.end <= other.start or other.end <= bar.start for other in lane):
                return lane.append(bar)
        return self.lanes.append([bar])

    @property
    def end(self) -> float:
        return max(bar.end for lane in self.lanes for bar in lane)


@dataclass(frozen=True)
class Line:
    columns: Columns
    rows: list[Row]


def lay_out(graph: Graph, words: Sequence[str], width: float) -> list[Line]:
    """A row for each node that is not itself a span, under each line that it touches."""
    fillers = {node.id: node for node in graph.nodes if node.kind in {"span", "null"}}
    labels = [
        (run, edge.label)
        for edge in sorted(graph.edges, key=lambda edge: len(fillers[edge.dependent].words))
        for run in runs_of(fillers[edge.dependent].words)
    ]
    owners = [number for number, node in enumerate(graph.nodes) if node.id not in fillers]
    lines = []
    for columns in lines_of_words(words, labels, width):
        rows = (_row(graph, owner, words, columns) for owner in owners)
        lines.append(Line(columns, [row for row in rows if row.lanes]))
    return lines


def lines_of_words(
    words: Sequence[str], labels: Iterable[tuple[Sequence[int], str]], width: float
) -> Iterator[Columns]:
    """Each run of words is spread until its label has room under it."""
    widths = [text_width(word, WORD_SIZE) + 8 for word in words]
    for run, label in labels:
        lack = _label_width(label) - sum(widths[word] for word in run)
        for word in run:
            widths[word] += max(lack, 0) / len(run)
    return _wrapped(widths, width)


def _label_width(label: str) -> float:
    """With room for a question mark."""
    return text_width(f"{label} ?", LABEL_SIZE) + 6


def runs_of(words: Iterable[int]) -> list[list[int]]:
    """
    >>> runs_of([1, 2, 4])
    [[1, 2], [4]]
    """
    groups = groupby(enumerate(words), key=lambda pair: pair[1] - pair[0])
    return [[word for _, word in group] for _, group in groups]


def _wrapped(widths: Sequence[float], limit: float) -> Iterator[Columns]:
    columns: Columns = {}
    end = 0.0
    for word, width in enumerate(widths):
        if columns and end + width > limit:
            yield columns
            columns, end = {}, 0.0
        columns[word] = (end, end + width)
        end += width + GAP
    yield columns


def _row(graph: Graph, owner: int, words: Sequence[str], columns: Columns) -> Row:
    node, row = graph.nodes[owner], Row(owner)
    nodes = {other.id: other for other in graph.nodes}
    edges = [(n, e, nodes[e.dependent]) for n, e in enumerate(graph.edges) if e.head == node.id]

    def stretches(covered: Iterable[int]) -> dict[tuple[float, float], list[int]]:
        runs = runs_of(word for word in covered if word in columns)
        return {(columns[run[0]][0], columns[run[-1]][1]): run for run in runs}

    targets = stretches(node.words)
    bars = [
        Bar(start, end, fitted(edge.label, end - start), number, (start, end) in targets)
        for number, edge, filler in edges
        for start, end in stretches(filler.words)
    ]
    # A target that fills a role itself is drawn once, with the role's name.
    for stretch, run in targets.items():
        if not any(bar[:2] == stretch for bar in bars):
            row.add(Bar(*stretch, " ".join(words[word] for word in run), on_target=True))
    for bar in bars:
        row.add(bar)
    if node.words and node.words[0] in columns:
        for number, edge, filler in (each for each in edges if not each[2].words):
            label, start = f"{edge.label}: {filler.label}", row.end + 3 * GAP
            row.add(Bar(start, start + _label_width(label), label, number, wordless=True))
    return row


def fitted(label: str, width: float) -> str:
    """A span that a line break cuts may have too little room on one side."""
    while len(label) > 1 and text_width(label, LABEL_SIZE) > width:
        label = f"{label.removesuffix('…')[:-1]}…"
    return label
