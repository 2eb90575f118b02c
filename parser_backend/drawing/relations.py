"""Underlined spans, with labelled arcs that hang from their labels and go on from row to row."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from math import inf

from parser_backend.drawing.arcs import label_place
from parser_backend.drawing.rows import Levels, Piece, Place, pieces_between
from parser_backend.drawing.scene import Box, Label, Line, Point, Scene
from parser_backend.drawing.spans import LABEL_HEIGHT, draw_spans
from parser_backend.drawing.style import (
    MUTED,
    SMALLEST_TEXT,
    EdgeLook,
    Marks,
    colour,
    edge_look,
    questioned,
    text_width,
)
from parser_backend.graph import Graph, Node
from parser_backend.layers.relations.value import ATTRIBUTE_GAP, LABEL, NAME, SET, edge_feature
from parser_backend.schemes import FREE_ATTRIBUTES

LEVEL_HEIGHT, FOOT_GAP, LABEL_GAP, MARGIN = 14, 7, 3, 8
_NEAR = 4
"""Words. Spans as near as this are moved apart, to give their arc's label room."""
_NO_LABEL = "•"


@dataclass
class _End:
    """The box in which arcs meet a span, and its row. `places` has each arc's x, by its number."""

    box: Box
    row: int
    places: dict[int, float] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        return Place(self.row, self.box.x)


@dataclass
class _Arc:
    look: EdgeLook
    label: str
    source: _End
    target: _End
    pieces: list[Piece] = field(default_factory=list)
    label_level: int = 0
    """Where a label that is wider than its arc stands, under it."""

    @property
    def room(self) -> float:
        return _room(self.label)


def _room(label: str) -> float:
    return text_width(label, SMALLEST_TEXT) + 2 * (LABEL_GAP + 4)


def draw_relations(
    graph: Graph, words: Sequence[str], marks: Marks, right_to_left: bool, width: float
) -> Scene:
    """A node without words is a span of another sentence, and gets a dashed box."""
    nodes = {node.id: node for node in graph.nodes}
    labels = [
        questioned(_with_attributes(edge.label, nodes[edge.head], nodes[edge.dependent]), marked)
        for edge, marked in zip(graph.edges, map(marks.on_edge, graph.edges), strict=True)
    ]
    numbers = [number for number, node in enumerate(graph.nodes) if node.words]
    spans = Graph(tuple(_as_shown(graph.nodes[number]) for number in numbers))
    scene = draw_spans(spans, words, marks, right_to_left, width, _rooms(graph, labels, width))
    scene.boxes = [_renumbered(box, numbers) for box in scene.boxes]
    tops = sorted({box.y - box.height / 2 for box in scene.boxes if box.classes == "word"})
    if not tops:
        return scene
    extent = max(box.x + box.width / 2 for box in scene.boxes)
    ends = _ends(scene, graph, tops)
    rows = _Rows(scene, tops, min(width, extent + 2 * MARGIN) if len(tops) > 1 else width)
    arcs = []
    for number, (edge, label) in enumerate(zip(graph.edges, labels, strict=True)):
        if edge.dependent not in ends:
            node = graph.nodes.index(nodes[edge.dependent])
            ends[edge.dependent] = rows.add_distant(node, graph, marks, ends[edge.head], label)
        look = edge_look(number, edge._replace(kind="arc"), marks.on_edge(edge))
        look = look._replace(arrow="none") if edge.kind == "link" else look
        arcs.append(_Arc(look, label, ends[edge.head], ends[edge.dependent]))
    _spread_feet(arcs)
    rows.hang(arcs)
    return scene


def _as_shown(node: Node) -> Node:
    """A span with its attributes after its label. Those with free text are only named."""
    said = [
        key if value == SET or key in FREE_ATTRIBUTES else f"{key}={value}"
        for key, value in node.features.items()
        if key not in (LABEL, NAME) and edge_feature("", "") not in key
    ]
    label = f"{node.label} ({', '.join(said)})".lstrip() if said else node.label or _NO_LABEL
    return replace(node, label=label, features={**node.features, LABEL: label})


def _with_attributes(label: str, source: Node, target: Node) -> str:
    said = source.features.get(edge_feature(label, target.caption), "").split(ATTRIBUTE_GAP)
    shown = [key if (key := each.partition("=")[0]) in FREE_ATTRIBUTES else each for each in said]
    return f"{label} ({', '.join(shown)})" if any(shown) else label


def _rooms(graph: Graph, labels: Sequence[str], width: float) -> Iterator[tuple[range, float]]:
    words = {node.id: node.words for node in graph.nodes}
    for edge, label in zip(graph.edges, labels, strict=True):
        both = [*words[edge.head], *words[edge.dependent]]
        if words[edge.dependent] and 0 < max(both) - min(both) < _NEAR:
            # The arc reaches from the middle of the first word to that of the last.
            gaps = max(both) - min(both)
            room = (_room(label) + FOOT_GAP) * (gaps + 1) / gaps
            yield range(min(both), max(both) + 1), min(room, width / 2)


def _renumbered(box: Box, numbers: Sequence[int]) -> Box:
    kind, (number, _, serial) = box.id[0], box.id[1:].partition("-")
    return box._replace(id=f"n{numbers[int(number)]}-{serial}") if kind == "n" else box


def _ends(scene: Scene, graph: Graph, tops: Sequence[float]) -> dict[str, _End]:
    """A span that wraps has a label in each row. Arcs meet the widest."""
    ends = {}
    labels = (box for box in scene.boxes if box.classes.split()[0] == "group")
    for box in sorted(labels, key=lambda box: box.width):
        node = graph.nodes[int(box.id[1:].partition("-")[0])]
        ends[node.id] = _End(box, bisect(tops, box.y) - 1)
    return ends


def _spread_feet(arcs: Sequence[_Arc]) -> None:
    """Arcs meet a label side by side, the longer ones nearer its middle, so that none cross."""
    meeting = defaultdict(list)
    for number, arc in enumerate(arcs):
        for side, (end, other) in enumerate([(arc.source, arc.target), (arc.target, arc.source)]):
            is_onward = (other.place, side) > (end.place, 1 - side)
            order = is_onward, -other.row, -other.box.x, -number if is_onward else number
            meeting[end.box.id].append((order, 2 * number + side, end))
    for feet in meeting.values():
        for place, (_, foot, end) in enumerate(sorted(feet, key=lambda each: each[:2])):
            gap = min(FOOT_GAP, end.box.width / len(feet))
            end.places[foot] = end.box.x + (place - (len(feet) - 1) / 2) * gap


class _Rows:
    """Makes room under each row of a scene, and draws the arcs there."""

    def __init__(self, scene: Scene, tops: Sequence[float], width: float) -> None:
        self._scene, self._tops, self._width = scene, tops, width
        self._bottoms = [0.0] * len(tops)
        self._rows = [bisect(tops, box.y) - 1 for box in scene.boxes]
        for box, row in zip(scene.boxes, self._rows, strict=True):
            self._bottoms[row] = max(self._bottoms[row], box.y + box.height / 2)
        self._under_labels = list(self._bottoms)
        self._distant, self._levels = Levels(), Levels()

    def add_distant(
        self, number: int, graph: Graph, marks: Marks, source: _End, label: str
    ) -> _End:
        """Set a box for a span of another sentence, beside the first span that leads to it."""
        node, row = graph.nodes[number], source.row
        text, marked = f"↗ {node.label}", marks.on_node(node)
        width = text_width(text, SMALLEST_TEXT) + 12
        reach = max(_room(label) + FOOT_GAP, width / 2 + 2 * FOOT_GAP)
        x = source.box.x + reach
        if x + width / 2 > self._width:
            x = max(source.box.x - reach, width / 2)
        lane = self._distant.take(row, x - width / 2 - 2, x + width / 2 + 2)
        y = self._under_labels[row] + (lane - 0.5) * (LABEL_HEIGHT + 4)
        classes = " ".join(["null distant", *marked])
        box = Box(f"n{number}", classes, text, x, y, width, LABEL_HEIGHT + 1, pen=1)
        box = box._replace(ink=colour(marked, MUTED), dashes="dashed", fill="white")
        self._scene.boxes.append(box)
        self._rows.append(row)
        self._bottoms[row] = max(self._bottoms[row], y + box.height / 2)
        return _End(box, row)

    def hang(self, arcs: Sequence[_Arc]) -> None:
        feet = [
            (
                Place(a.source.row, a.source.places[2 * n]),
                Place(a.target.row, a.target.places[2 * n + 1]),
            )
            for n, a in enumerate(arcs)
        ]
        for arc, ends in sorted(zip(arcs, feet, strict=True), key=lambda pair: _length(*pair[1])):
            self._stack(arc, *sorted(ends))
        needed = (self._depth(self._levels.highest(row)) for row in range(len(self._tops)))
        shifts = [0, *accumulate(depth and depth + LEVEL_HEIGHT / 2 for depth in needed)]
        boxes = zip(self._scene.boxes, self._rows, strict=True)
        self._scene.boxes = [box._replace(y=box.y + shifts[row]) for box, row in boxes]
        legs = defaultdict[int, list[tuple[float, int]]](list)
        for piece in (piece for arc in arcs for piece in arc.pieces):
            legs[piece.row] += [(piece.left, piece.level), (piece.right, piece.level)]
        for arc, (source, target) in zip(arcs, feet, strict=True):
            self._scene.lines.append(self._line(arc, source <= target, shifts, legs))

    def _stack(self, arc: _Arc, first: Place, last: Place) -> None:
        """An arc passes through no row but those of its ends."""
        pieces = pieces_between(first, last, self._width if self._width < inf else last.x)
        arc.pieces = [piece for piece in pieces if not (piece.cut_left and piece.cut_right)]
        for piece in arc.pieces:
            piece.left -= MARGIN * piece.cut_left
            piece.level = self._levels.take(piece.row, piece.left - 1, piece.right + 1)
        widest = max(arc.pieces, key=lambda piece: piece.right - piece.left)
        if widest.right - widest.left < arc.room:
            middle = (widest.left + widest.right) / 2
            arc.label_level = self._levels.take(
                widest.row, middle - arc.room / 2, middle + arc.room / 2
            )

    @staticmethod
    def _depth(level: int) -> float:
        return level * LEVEL_HEIGHT

    def _line(
        self,
        arc: _Arc,
        is_forward: bool,
        shifts: Sequence[float],
        legs: Mapping[int, Sequence[tuple[float, int]]],
    ) -> Line:
        """Route an arc down, across and up. It has a gap for its label, in each row with room."""
        first, last = (arc.source, arc.target) if is_forward else (arc.target, arc.source)
        widest = max(arc.pieces, key=lambda piece: piece.right - piece.left)
        strokes, labels = list[list[Point]](), list[Label]()
        for piece in arc.pieces:
            floor = self._bottoms[piece.row] + shifts[piece.row]
            y, (left, right) = floor + self._depth(piece.level), (piece.left, piece.right)
            start, end = (e.box.y + e.box.height / 2 + shifts[e.row] for e in (first, last))
            stroke: list[Point] = [*[(left, start)] * (not piece.cut_left), (left, y)]
            if right - left >= arc.room:
                deeper = (x for x, level in legs[piece.row] if level > piece.level)
                half = arc.room / 2 - 4
                x = label_place(left + 4, right - 4, 2 * (half - LABEL_GAP), deeper)
                labels.append(Label(arc.label, x, y))
                strokes.append([*stroke, (x - half, y)])
                stroke = [(x + half, y)]
            elif piece is widest:
                below = floor + self._depth(arc.label_level) - 3
                labels.append(Label(arc.label, (left + right) / 2, below))
            strokes.append([*stroke, (right, y), *[(right, end)] * (not piece.cut_right)])
        if not is_forward:
            strokes = [stroke[::-1] for stroke in reversed(strokes)]
        return Line(arc.look, (arc.source.box.id, arc.target.box.id), strokes, labels)


def _length(one: Place, other: Place) -> tuple[int, float]:
    return abs(one.row - other.row), abs(one.x - other.x)
