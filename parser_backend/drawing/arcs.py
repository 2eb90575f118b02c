"""Labelled arcs over words. The words wrap as text does, and an arc goes on from row to row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from parser_backend.drawing.rows import (
    MARGIN,
    ROW_GAP,
    Levels,
    Piece,
    Place,
    pieces_between,
    word_boxes,
    word_width,
    words_height,
)
from parser_backend.drawing.scene import Box, Label, Line, Point, Scene
from parser_backend.drawing.style import (
    MUTED,
    SMALLEST_TEXT,
    EdgeLook,
    Marks,
    edge_look,
    questioned,
    text_width,
)
from parser_backend.graph import ROOT, Graph, Node

LEVEL_HEIGHT, FIRST_LEVEL = 13, 15
FOOT_GAP, WORD_GAP, LABEL_GAP = 5, 2, 2
ROOT_WIDTH = 38

_Legs = dict[tuple[int, bool], list[tuple[float, int]]]
"""By row and side, where arcs rise and to which level."""


@dataclass
class _Arc:
    """An edge between two columns. An edge from the root has its dependent's column as `head`."""

    look: EdgeLook
    ends: tuple[str, str]
    label: str
    head: int
    dependent: int
    from_root: bool
    below: bool
    feet: list[float] = field(default_factory=lambda: [0.0, 0.0])
    """How far from the middle of its left word, and of its right word, it stands."""
    pieces: list[Piece] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.left, self.right = sorted((self.head, self.dependent))
        self.label_width = text_width(self.label, SMALLEST_TEXT)
        self.room = 0 if self.from_root else self.label_width + 2 * LABEL_GAP + 6


def draw_arcs(graph: Graph, marks: Marks, right_to_left: bool, width: float) -> Scene:
    """Secondary edges hang under the words."""
    words = [(n, node, marks.on_node(node)) for n, node in enumerate(graph.nodes)]
    words = [word for word in words if word[1].kind != "root"]
    nodes = [node for _, node, _ in words]
    widths = [word_width(node, marked) for _, node, marked in words]
    arcs = list(_arcs(graph, nodes, marks))
    for below in (False, True):
        _spread_feet([arc for arc in arcs if arc.below == below], widths)
    places = _place_words(widths, arcs, width)
    levels = _stack(arcs, places, width)
    roots = [(n, node) for n, node in enumerate(graph.nodes) if node.kind == "root"]
    idle = bool(roots) and not any(arc.from_root and not arc.below for arc in arcs)
    idle_level = levels[False].take(0, MARGIN, MARGIN + ROOT_WIDTH) if idle else 0

    rows = _Rows(levels, 1 + (places[-1].row if places else 0), words_height(nodes))
    scene = Scene(right_to_left, len(rows.tops))
    for (number, node, marked), place in zip(words, places, strict=True):
        scene.boxes += word_boxes(number, node, marked, place.x, rows.tops[place.row])
    legs: _Legs = defaultdict(list)
    for arc in arcs:
        for piece in arc.pieces:
            legs[piece.row, arc.below] += [(piece.left, piece.level), (piece.right, piece.level)]
    tops = [(MARGIN + ROOT_WIDTH / 2, rows.height(0, idle_level))] * idle
    for arc in arcs:
        if arc.from_root:
            [piece] = arc.pieces
            tops.append((piece.left, rows.height(piece.row, piece.level, arc.below)))
            scene.lines.append(_root_line(arc, tops[-1], rows.height(piece.row, 0, arc.below)))
        else:
            hints = nodes[arc.left].label, nodes[arc.right].label
            scene.lines.append(_line(arc, rows, legs, hints))
    for number, root in roots:
        for serial, (x, y) in enumerate(tops):
            name = f"n{number}-{serial}" if serial else f"n{number}"
            scene.boxes.append(Box(name, "root", root.label, x, y, ROOT_WIDTH, 13, ink=MUTED))
    return scene


def _arcs(graph: Graph, words: Sequence[Node], marks: Marks) -> Iterator[_Arc]:
    names = {node.id: f"n{number}" for number, node in enumerate(graph.nodes)}
    columns = {node.id: column for column, node in enumerate(words)}
    for number, edge in enumerate(graph.edges):
        marked, dependent = marks.on_edge(edge), columns[edge.dependent]
        yield _Arc(
            edge_look(number, edge, marked),
            (names[edge.head], names[edge.dependent]),
            questioned("" if edge.head == edge.label == ROOT else edge.label, marked),
            columns.get(edge.head, dependent),
            dependent,
            from_root=edge.head not in columns,
            below=edge.kind == "secondary",
        )


def _spread_feet(arcs: Sequence[_Arc], widths: Sequence[float]) -> None:
    """Arcs meet a word side by side, the longer ones nearer its middle, so that none cross."""
    meeting = defaultdict(list)
    for number, arc in enumerate(arcs):
        length = arc.right - arc.left
        meeting[arc.left].append((0 if arc.from_root else 1, -length, -number, 0, arc))
        if not arc.from_root:
            meeting[arc.right].append((-1, length, number, 1, arc))
    for column, ends in meeting.items():
        gap = min(FOOT_GAP, widths[column] / len(ends))
        for place, (*_, end, arc) in enumerate(sorted(ends, key=lambda end: end[:3])):
            arc.feet[end] = (place - (len(ends) - 1) / 2) * gap


def _place_words(widths: Sequence[float], arcs: Iterable[_Arc], limit: float) -> list[Place]:
    """Place the words as close together as their labels allow, and break rows at `limit`.

    An arc that is cut has room for its label in its dependent's row.
    """
    ending, least = defaultdict(list), defaultdict[int, float](float)
    reach = [width / 2 + MARGIN for width in widths]
    for arc in arcs:
        if arc.from_root:
            least[arc.left] = ROOT_WIDTH / 2 - arc.feet[0]
            reach[arc.left] = max(reach[arc.left], arc.feet[0] + ROOT_WIDTH / 2 + arc.label_width)
        if arc.left < arc.right:
            ending[arc.right].append(arc)
        if arc.dependent < arc.head:
            reach[arc.left] = max(reach[arc.left], arc.feet[0] + arc.room)
    if len(widths) > 2:  # A full stop gets no row to itself.
        reach[-2] = max(reach[-2], (widths[-2] + widths[-1]) / 2 + WORD_GAP + reach[-1])
    places: list[Place] = []

    def first_free(column: int, row: int, start: float) -> float:
        x = max(start + widths[column] / 2, least[column])
        for arc in ending[column]:
            if places[arc.left].row == row:
                x = max(x, places[arc.left].x + arc.feet[0] + arc.room - arc.feet[1])
            elif arc.dependent == column:
                x = max(x, arc.room - arc.feet[1])
        return x

    row, start = 0, float(MARGIN)
    for column, width in enumerate(widths):
        x = first_free(column, row, start)
        if column and x + reach[column] > limit:
            row += 1
            x = first_free(column, row, MARGIN)
        places.append(Place(row, x))
        start = x + width / 2 + WORD_GAP
    return places


def _stack(arcs: Iterable[_Arc], places: Sequence[Place], width: float) -> dict[bool, Levels]:
    """Lift each arc above the shorter ones that it overlaps. The levels are by `below`."""
    levels = {False: Levels(), True: Levels()}
    for arc in sorted(arcs, key=lambda arc: (arc.from_root, arc.right - arc.left)):
        first, last = (
            Place(places[column].row, places[column].x + foot)
            for column, foot in zip((arc.left, arc.right), arc.feet, strict=True)
        )
        arc.pieces = pieces_between(first, first if arc.from_root else last, width)
        before = ROOT_WIDTH / 2 if arc.from_root else 0
        after = before + arc.label_width if arc.from_root else 0
        for piece in arc.pieces:
            piece.level = levels[arc.below].take(
                piece.row, piece.left - before, piece.right + after
            )
    return levels


class _Rows:
    """The heights of the rows of words, and of the levels over and under them."""

    def __init__(self, levels: dict[bool, Levels], count: int, words: float) -> None:
        self.tops: list[float] = []
        self._words, bottom = words, 0.0
        for row in range(count):
            above, below = (_rise(levels[side].highest(row)) for side in (False, True))
            self.tops.append(bottom + above + LEVEL_HEIGHT / 2)
            bottom = self.tops[-1] + words + (below and below + LEVEL_HEIGHT / 2) + ROW_GAP

    def height(self, row: int, level: int, below: bool = False) -> float:
        top = self.tops[row]
        return top + self._words + _rise(level) if below else top - _rise(level)


def _rise(level: int) -> float:
    return FIRST_LEVEL + (level - 1) * LEVEL_HEIGHT if level else 0


def _root_line(arc: _Arc, root: Point, base: float) -> Line:
    x, y = root
    labels = [Label(arc.label, x + (ROOT_WIDTH + arc.label_width) / 2, y)] * bool(arc.label)
    start = y + (6.5 if base > y else -6.5)
    return Line(arc.look, arc.ends, [[(x, start), (x, base)]], labels)


def _line(
    arc: _Arc,
    rows: _Rows,
    legs: _Legs,
    hints: tuple[str, str],
) -> Line:
    """Route an arc up, across and down. It has a gap for each of its labels."""
    strokes: list[list[Point]] = []
    labels: list[Label] = []
    for piece in arc.pieces:
        base, y = (rows.height(piece.row, level, arc.below) for level in (0, piece.level))
        taller = [x for x, level in legs[piece.row, arc.below] if level > piece.level]
        own = _labels(arc, piece, y, taller, hints)
        stroke: list[Point] = [*[(piece.left, base)] * (not piece.cut_left), (piece.left, y)]
        for label in sorted(own, key=lambda label: label.x):
            half = text_width(label.text, SMALLEST_TEXT) / 2 + LABEL_GAP
            strokes.append([*stroke, (max(label.x - half, piece.left), y)])
            stroke = [(min(label.x + half, piece.right), y)]
        strokes.append([*stroke, (piece.right, y), *[(piece.right, base)] * (not piece.cut_right)])
        labels += own
    if arc.dependent < arc.head:
        strokes = [stroke[::-1] for stroke in reversed(strokes)]
    return Line(arc.look, arc.ends, strokes, sorted(labels, key=lambda label: label.hint))


def _labels(
    arc: _Arc, piece: Piece, y: float, taller: Iterable[float], hints: tuple[str, str]
) -> list[Label]:
    """A piece's label, and at a cut end the word that it leads to, as far as there is room."""
    labels, left, right = [], piece.left, piece.right
    for is_left, cut, word in (
        (True, piece.cut_left, hints[0]),
        (False, piece.cut_right, hints[1]),
    ):
        room = text_width(word, SMALLEST_TEXT) + 2 * (LABEL_GAP + MARGIN) if cut else 0
        if cut and room + arc.room <= right - left:
            labels.append(Label(word, left + room / 2 if is_left else right - room / 2, y, True))
            left, right = (left + room, right) if is_left else (left, right - room)
    whole = not piece.cut_left and not piece.cut_right
    if arc.label and (whole or arc.room <= right - left + 0.01):
        labels.append(Label(arc.label, label_place(left, right, arc.label_width, taller), y))
    return labels


def label_place(left: float, right: float, width: float, taller: Iterable[float]) -> float:
    """The middle of a stretch, or of its widest part that no taller arc's leg crosses."""
    legs = sorted(leg for leg in taller if left < leg < right)
    middle, half = (left + right) / 2, width / 2 + LABEL_GAP
    if all(abs(leg - middle) > half for leg in legs):
        return middle
    free = sum(max(pairwise([left, *legs, right]), key=lambda pair: pair[1] - pair[0])) / 2
    return min(max(free, left + half), right - half)
