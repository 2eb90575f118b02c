"""Phrase structure over words.

Each phrase stands within the width of its own words, so no branch meets another or runs through a
label. `dot` cannot promise that. A tree on one row has slanting branches. One that wraps has square
ones, which go on from row to row.
"""

from collections import defaultdict
from collections.abc import Iterator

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
    INK,
    MUTED,
    SMALLEST_TEXT,
    Marks,
    colour,
    edge_look,
    questioned,
    text_width,
)
from parser_backend.graph import Graph

BOX_HEIGHT, GAP = 13, 2
SLANTING_LEVEL, SQUARE_LEVEL = 28, 17


def has_branches(graph: Graph) -> bool:
    return any(edge.kind == "branch" for edge in graph.edges)


def draw_constituents(graph: Graph, marks: Marks, right_to_left: bool, width: float) -> Scene:
    """Each node of the graph comes after its parent, and after its sisters to the left."""
    tree = _Tree(graph, marks, width)
    shape = _Square(tree) if tree.rows > 1 else _Slanting(tree)
    scene = Scene(right_to_left, tree.rows)
    for number, node in enumerate(graph.nodes):
        x, top = tree.places[number].x, shape.top(number)
        if number in tree.children:
            scene.boxes.append(_phrase_box(tree, number, x, top))
        else:
            scene.boxes += word_boxes(number, node, tree.marks[number], x, top)
    for number, edge in enumerate(graph.edges):
        parent, child = tree.numbers[edge.head], tree.numbers[edge.dependent]
        look = edge_look(number, edge, marks.on_edge(edge))
        scene.lines.append(Line(look, (f"n{parent}", f"n{child}"), *shape.branch(parent, child)))
    return scene


class _Tree:
    """The nodes by their numbers, each with its row and its place in that row."""

    def __init__(self, graph: Graph, marks: Marks, limit: float) -> None:
        self.nodes, self.limit = graph.nodes, limit
        self.numbers = {node.id: number for number, node in enumerate(graph.nodes)}
        self.marks = [marks.on_node(node) for node in graph.nodes]
        self.children: dict[int, list[int]] = {}
        for edge in graph.edges:
            siblings = self.children.setdefault(self.numbers[edge.head], [])
            siblings.append(self.numbers[edge.dependent])
        self.phrases = sorted(self.children, reverse=True)
        """Each before its parent."""
        self.widths = [
            text_width(questioned(node.label, marked), SMALLEST_TEXT) + 8
            if number in self.children
            else word_width(node, marked)
            for number, (node, marked) in enumerate(zip(graph.nodes, self.marks, strict=True))
        ]
        self.places: dict[int, Place] = {}
        self._extents: dict[int, tuple[float, float]] = {}
        self._place_leaves()
        self.rows = 1 + max(place.row for place in self.places.values())
        self._place_phrases()

    def _place_leaves(self) -> None:
        """A word is as wide as the phrases that open at it, since a row may end after it."""
        row, start, widest = 0, float(MARGIN), 0.0
        leaves = [number for number in range(len(self.widths)) if number not in self.children]
        for number, width in enumerate(self.widths):
            widest = max(widest, width)
            if number in self.children:
                continue
            # A full stop gets no row to itself.
            following = GAP + self.widths[-1] if [number] == leaves[-2:-1] else 0
            if self.places and start + widest + following + MARGIN > self.limit:
                row, start = row + 1, MARGIN
            self.places[number] = Place(row, start + widest / 2)
            self._extents[number] = start, start + widest
            start, widest = start + widest + GAP, 0

    def _place_phrases(self) -> None:
        """A phrase is in the row of its first word, midway between its children there."""
        for phrase in self.phrases:
            first = self.children[phrase][0]
            row, half = self.places[first].row, self.widths[phrase] / 2
            last = max(child for child in self.children[phrase] if self.places[child].row == row)
            left, right = self._extents[phrase] = self._extents[first][0], self._extents[last][1]
            midway = (self.places[first].x + self.places[last].x) / 2
            self.places[phrase] = Place(row, min(max(midway, left + half), right - half))


class _Slanting:
    """Each phrase stands one level under its parent."""

    def __init__(self, tree: _Tree) -> None:
        self._tree, self._depths = tree, defaultdict[int, int](int)
        for phrase in reversed(tree.phrases):
            self._depths.update(dict.fromkeys(tree.children[phrase], self._depths[phrase] + 1))
        self._deepest = max(self._depths.values())

    def top(self, node: int) -> float:
        is_phrase = node in self._tree.children
        return (self._depths[node] if is_phrase else self._deepest) * SLANTING_LEVEL

    def branch(self, parent: int, child: int) -> tuple[list[list[Point]], list[Label]]:
        start = self._tree.places[parent].x, self.top(parent) + BOX_HEIGHT
        x, bend = self._tree.places[child].x, self._depths[child] * SLANTING_LEVEL
        return [[start, (x, bend), *[(x, self.top(child))] * (self.top(child) > bend)]], []


class _Square:
    """Each phrase's label lies on a bar, just above all that it holds in that row."""

    def __init__(self, tree: _Tree) -> None:
        self._tree, levels = tree, Levels()
        self._bars: dict[int, dict[int, Piece]] = {}
        for phrase in tree.phrases:
            children, (row, x) = tree.children[phrase], tree.places[phrase]
            half = tree.widths[phrase] / 2
            first = min(tree.places[children[0]], Place(row, x - half))
            last = max(tree.places[children[-1]], Place(row, x + half))
            self._bars[phrase] = {p.row: p for p in pieces_between(first, last, tree.limit)}
            for piece in self._bars[phrase].values():
                piece.level = levels.take(piece.row, piece.left, piece.right)
        self._tops: list[float] = []
        bottom, words = 0.0, words_height(tree.nodes)
        for row in range(tree.rows):
            self._tops.append(bottom + levels.highest(row) * SQUARE_LEVEL)
            bottom = self._tops[-1] + words + ROW_GAP

    def top(self, node: int) -> float:
        row = self._tree.places[node].row
        return self._bar(node, row) - BOX_HEIGHT / 2 if node in self._bars else self._tops[row]

    def branch(self, parent: int, child: int) -> tuple[list[list[Point]], list[Label]]:
        """It takes the bar on from the label or from the sister before it, and turns down."""
        tree = self._tree
        (row, x), half, goal = tree.places[parent], tree.widths[parent] / 2, tree.places[child]
        sisters = [tree.places[sister] for sister in tree.children[parent]]
        foot = goal.x, self.top(child)
        if goal < Place(row, x - half):
            start = min([Place(row, x - half), *(place for place in sisters if place > goal)])
            return [[(start.x, self._bar(parent, row)), (goal.x, self._bar(parent, row)), foot]], []
        if goal <= Place(row, x + half):
            return [[(goal.x, self.top(parent) + BOX_HEIGHT), foot]], []
        start = max([Place(row, x + half), *(place for place in sisters if place < goal)])
        pieces = pieces_between(start, goal, tree.limit)
        strokes: list[list[Point]] = []
        hints = list(self._hints(parent, pieces))
        for piece in pieces:
            y = self._bar(parent, piece.row)
            hinted = any(hint.y == y for hint in hints)
            strokes.append([(2 * half if hinted else piece.left, y), (piece.right, y)])
        strokes[-1].append(foot)
        return strokes, hints

    def _hints(self, phrase: int, pieces: list[Piece]) -> Iterator[Label]:
        """Name the phrase again where its bar comes into a row, if there is room."""
        width = self._tree.widths[phrase]
        for piece in pieces:
            if piece.cut_left and piece.right > width:
                label = self._tree.nodes[phrase].label
                yield Label(label, width / 2, self._bar(phrase, piece.row), hint=True)

    def _bar(self, phrase: int, row: int) -> float:
        return self._tops[row] - self._bars[phrase][row].level * SQUARE_LEVEL + BOX_HEIGHT / 2


def _phrase_box(tree: _Tree, number: int, x: float, top: float) -> Box:
    node, marks = tree.nodes[number], tree.marks[number]
    is_root = node.kind == "root"
    return Box(
        f"n{number}",
        " ".join([node.kind, *marks]),
        questioned(node.label, marks),
        *(x, top + BOX_HEIGHT / 2, tree.widths[number], BOX_HEIGHT),
        ink=MUTED if is_root else INK,
        outline=colour(marks, otherwise=MUTED),
        pen=0 if is_root else 2.4 if {"faulty", "changed"} & {*marks} else 1,
        dashes="dashed" if "provisional" in marks else "solid",
    )
