"""Pictures of labelled spans: rows of bars for frames, and underlines for the span layers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import graphviz

from parser_backend.drawing.style import (
    MUTED,
    Marks,
    box_at,
    colour,
    literal,
    new_picture,
    questioned,
    text_width,
)
from parser_backend.graph import Graph

# Where things go in a picture of spans: the sentence in lines, each with rows of spans under it.
#
# Distances are in points, from the start of a line.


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
class SpanRow:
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
class TextLine:
    columns: Columns
    rows: list[SpanRow]


def lay_out(graph: Graph, words: Sequence[str], width: float) -> list[TextLine]:
    """A row for each node that is not itself a span, under each line that it touches."""
    fillers = {node.id: node for node in graph.nodes if node.kind in {"span", "null"}}
    labels = [
        (run, edge.label)
        for edge in sorted(graph.edges, key=lambda edge: len(fillers[edge.dependent].words))
        for run in _runs_of(fillers[edge.dependent].words)
    ]
    owners = [number for number, node in enumerate(graph.nodes) if node.id not in fillers]
    lines = []
    for columns in _lines_of_words(words, labels, width):
        rows = (_row(graph, owner, words, columns) for owner in owners)
        lines.append(TextLine(columns, [row for row in rows if row.lanes]))
    return lines


def _lines_of_words(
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
    """Measure a label, with room for a question mark."""
    return text_width(f"{label} ?", LABEL_SIZE) + 6


def _runs_of(words: Iterable[int]) -> list[list[int]]:
    """
    >>> _runs_of([1, 2, 4])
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


def _row(graph: Graph, owner: int, words: Sequence[str], columns: Columns) -> SpanRow:
    node, row = graph.nodes[owner], SpanRow(owner)
    nodes = {other.id: other for other in graph.nodes}
    edges = [(n, e, nodes[e.dependent]) for n, e in enumerate(graph.edges) if e.head == node.id]

    def stretches(covered: Iterable[int]) -> dict[tuple[float, float], list[int]]:
        runs = _runs_of(word for word in covered if word in columns)
        return {(columns[run[0]][0], columns[run[-1]][1]): run for run in runs}

    targets = stretches(node.words)
    bars = [
        Bar(start, end, _fitted(edge.label, end - start), number, (start, end) in targets)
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


def _fitted(label: str, width: float) -> str:
    """A span that a line break cuts may have too little room on one side."""
    while len(label) > 1 and text_width(label, LABEL_SIZE) > width:
        label = f"{label.removesuffix('…')[:-1]}…"
    return label


# Lines of words, with boxes in bands under them.


WORDS_HEIGHT, LINE_GAP = 26, 10


@dataclass
class Canvas:
    """Fills from the top. A part that recurs has a serial number after its id: `n3-17`."""

    right_to_left: bool
    gutter: float = 0
    top: float = 0
    _parts: int = 0

    def __post_init__(self) -> None:
        self.picture = new_picture("neato", layout="nop2")
        self.picture.node_attr.update(shape="box", style="rounded", fixedsize="true", penwidth="0")

    def add_words(self, columns: Columns, words: Sequence[str]) -> None:
        self.top += LINE_GAP if self.top else 0
        for word, stretch in columns.items():
            look = {"class": "word", "fontsize": str(WORD_SIZE)}
            self.add(f"w{word}", words[word], stretch, (WORDS_HEIGHT, WORDS_HEIGHT - 4), look)
        self.top += WORDS_HEIGHT

    def add(
        self,
        id_: str,
        label: str,
        stretch: tuple[float, float],
        heights: tuple[float, float],
        look: dict[str, str],
    ) -> None:
        """`heights` are that of the band at the top, and that of the box in its middle."""
        (start, end), (band, height) = stretch, heights
        self._parts += 1
        name = f"{id_}-{self._parts}"
        direction = -1 if self.right_to_left else 1
        x, y = direction * (self.gutter + (start + end) / 2), -self.top - band / 2
        box = box_at(x, y, end - start, height)
        self.picture.node(name, literal(label), id=name, **look, **box)


# The sentence with each labelled span underlined, dotted across its gaps, and its label below.


RULE_HEIGHT, LABEL_HEIGHT, UNDERLINE_LANE_HEIGHT = 2, 16, 23
INSET = 3


class _Span(NamedTuple):
    """The node of this number."""

    number: int
    words: Sequence[int]
    label: str
    marks: list[str]

    @property
    def extent(self) -> range:
        return range(self.words[0], self.words[-1] + 1)


def _draw_underlines(
    graph: Graph, words: Sequence[str], marks: Marks, right_to_left: bool, width: float
) -> graphviz.Digraph:
    """Draw labelled spans as underlines. A label of the whole sentence underlines all of it."""
    spans = [
        _Span(number, node.words or range(len(words)), node.label, marks.on_node(node))
        for number, node in enumerate(graph.nodes)
    ]
    spans = sorted((span for span in spans if span.words), key=lambda span: len(span.extent))
    labels = [(max(_runs_of(span.words), key=len), span.label) for span in spans]
    canvas = Canvas(right_to_left)
    for columns in _lines_of_words(words, labels, width):
        canvas.add_words(columns, words)
        for lane in _lanes(spans, columns):
            for span in lane:
                _add_span(canvas, span, columns)
            canvas.top += UNDERLINE_LANE_HEIGHT
    return canvas.picture


def _lanes(spans: Sequence[_Span], columns: Columns) -> list[list[_Span]]:
    """Assign lanes, so that a span lies below the earlier ones that it overlaps on this line."""
    lanes: list[list[_Span]] = []
    depths = dict.fromkeys(columns, 0)
    for span in spans:
        if reach := [word for word in span.extent if word in columns]:
            depth = max(depths[word] for word in reach)
            depths.update(dict.fromkeys(reach, depth + 1))
            if depth == len(lanes):
                lanes.append([])
            lanes[depth].append(span)
    return lanes


def _stretches(span: _Span, columns: Columns) -> Iterator[tuple[bool, tuple[float, float]]]:
    """Whether each is under the span's words or in a gap, and where it starts and ends."""
    reach = (word for word in span.extent if word in columns)
    for is_own, group in groupby(reach, key=span.words.__contains__):
        run = list(group)
        yield is_own, (columns[run[0]][0], columns[run[-1]][1])


def _add_span(canvas: Canvas, span: _Span, columns: Columns) -> None:
    id_, stretches = f"n{span.number}", list(_stretches(span, columns))
    for is_own, (start, end) in stretches:
        look = {
            "class": " ".join(["rule" if is_own else "rule gap", *span.marks]),
            "shape": "underline",
            "color": colour(span.marks) if is_own else MUTED,
            "penwidth": "2" if is_own else "1",
            "style": "dotted" if not is_own else "dashed" if "provisional" in span.marks else "",
        }
        canvas.add(id_, "", (start + INSET, end - INSET), (0, RULE_HEIGHT), look)
    if own := [stretch for is_own, stretch in stretches if is_own]:
        start, end = max(own, key=lambda stretch: stretch[1] - stretch[0])
        label = questioned(_fitted(span.label, end - start), span.marks)
        look = {
            "class": " ".join(["group", *span.marks]),
            "fontsize": str(LABEL_SIZE),
            "fontcolor": colour(span.marks),
        }
        canvas.add(id_, label, (start, end), (UNDERLINE_LANE_HEIGHT, LABEL_HEIGHT), look)


SHORTEST_LINE = 300
NAME_SIZE = 12
LANE_HEIGHT, BAR_HEIGHT = 21, 17
TARGET_FILL, GUIDE = "#dfe7fb", "#e2e3e6"


def draw_spans(
    graph: Graph, words: Sequence[str], marks: Marks, right_to_left: bool, width: float
) -> graphviz.Digraph:
    """Draw frames as rows of bars. Labelled spans that belong to no frame are underlined."""
    if any(node.kind == "group" for node in graph.nodes):
        return _draw_underlines(graph, words, marks, right_to_left, max(width, SHORTEST_LINE))
    names = (text_width(f"{n.label} ?", NAME_SIZE) for n in graph.nodes if n.kind == "frame")
    gutter = max((name + 14 for name in names), default=0)
    canvas = Canvas(right_to_left, gutter)
    rows = _Rows(graph, marks, canvas)
    for line in lay_out(graph, words, max(width - gutter, SHORTEST_LINE)):
        canvas.add_words(line.columns, words)
        for row in line.rows:
            rows.add(row)
    return canvas.picture


@dataclass(frozen=True)
class _Rows:
    graph: Graph
    marks: Marks
    canvas: Canvas

    def add(self, row: SpanRow) -> None:
        node = self.graph.nodes[row.node]
        marks = self.marks.on_node(node)
        name = questioned(node.label, marks)
        guide = {"class": "guide", "style": "filled", "fillcolor": GUIDE}
        self.canvas.add("g", "", (-4, row.end), (LANE_HEIGHT, 0.8), guide)
        look = {
            "class": " ".join(["frame", "name", *marks]),
            "fontsize": str(NAME_SIZE),
            "fontcolor": colour(marks),
        }
        stretch = (-text_width(name, NAME_SIZE) - 14, -6)
        self.canvas.add(f"n{row.node}", name, stretch, (LANE_HEIGHT, BAR_HEIGHT), look)
        for lane in row.lanes:
            for bar in lane:
                self._add_bar(bar, row.node, marks)
            self.canvas.top += LANE_HEIGHT

    def _add_bar(self, bar: Bar, node: int, node_marks: list[str]) -> None:
        if bar.edge is None:
            id_, label, marks, kinds = f"n{node}", bar.label, node_marks, ["frame"]
        else:
            marks = self.marks.on_edge(self.graph.edges[bar.edge])
            id_, label, kinds = (
                f"e{bar.edge}",
                questioned(bar.label, marks),
                ["element", *["wordless"] * bar.wordless],
            )
        look = {
            "class": " ".join([*kinds, *["target"] * bar.on_target, *marks]),
            "fontsize": str(LABEL_SIZE),
            "fontcolor": colour(marks),
            "color": colour(marks, otherwise=MUTED),
            "penwidth": "2" if "changed" in marks else "0" if bar.wordless else "1",
            "style": "rounded,filled,dashed" if "provisional" in marks else "rounded,filled",
            "fillcolor": TARGET_FILL if bar.on_target else "white",
        }
        self.canvas.add(id_, label, bar[:2], (LANE_HEIGHT, BAR_HEIGHT), look)
