"""The sentence with a row of labelled spans for each frame, and the frame's name beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import graphviz

from annotator.drawing.geometry import box_at, text_width
from annotator.drawing.marks import MUTED, Marks, colour, literal, new_picture, questioned
from annotator.drawing.span_layout import LABEL_SIZE, WORD_SIZE, Bar, Line, Row, lay_out
from parser_backend.graph import Graph

SHORTEST_LINE = 300
NAME_SIZE = 12
WORDS_HEIGHT, LANE_HEIGHT, BAR_HEIGHT, LINE_GAP = 26, 21, 17, 10
TARGET_FILL, GUIDE = "#dfe7fb", "#e2e3e6"


def draw_spans(
    graph: Graph, words: Sequence[str], marks: Marks, right_to_left: bool, width: float
) -> graphviz.Digraph:
    names = (text_width(f"{n.label} ?", NAME_SIZE) for n in graph.nodes if n.kind == "frame")
    gutter = max(names, default=0) + 14
    canvas = _Canvas(graph, marks, gutter, -1 if right_to_left else 1)
    for line in lay_out(graph, words, max(width - gutter, SHORTEST_LINE)):
        canvas.add_line(line, words)
    return canvas.picture


@dataclass
class _Canvas:
    """Fills from the top. A part that recurs has a serial number after its id: `n3-17`."""

    graph: Graph
    marks: Marks
    gutter: float
    direction: int
    _top: float = 0
    _parts: int = 0

    def __post_init__(self) -> None:
        self.picture = new_picture("neato", layout="nop2")
        self.picture.node_attr.update(shape="box", style="rounded", fixedsize="true", penwidth="0")

    def add_line(self, line: Line, words: Sequence[str]) -> None:
        for word, stretch in line.columns.items():
            look = {"class": "word", "fontsize": str(WORD_SIZE)}
            self._add(f"w{word}", words[word], stretch, (WORDS_HEIGHT, WORDS_HEIGHT - 4), look)
        self._top += WORDS_HEIGHT
        for row in line.rows:
            self._add_row(row)
        self._top += LINE_GAP

    def _add_row(self, row: Row) -> None:
        node = self.graph.nodes[row.node]
        marks = self.marks.on_node(node)
        name = questioned(node.label, marks)
        guide = {"class": "guide", "style": "filled", "fillcolor": GUIDE}
        self._add("g", "", (-4, row.end), (LANE_HEIGHT, 0.8), guide)
        look = {
            "class": " ".join(["frame", "name", *marks]),
            "fontsize": str(NAME_SIZE),
            "fontcolor": colour(marks),
        }
        stretch = (-text_width(name, NAME_SIZE) - 14, -6)
        self._add(f"n{row.node}", name, stretch, (LANE_HEIGHT, BAR_HEIGHT), look)
        for lane in row.lanes:
            for bar in lane:
                self._add_bar(bar, row.node, marks)
            self._top += LANE_HEIGHT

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
        self._add(id_, label, bar[:2], (LANE_HEIGHT, BAR_HEIGHT), look)

    def _add(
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
        x, y = self.direction * (self.gutter + (start + end) / 2), -self._top - band / 2
        box = box_at(x, y, end - start, height)
        self.picture.node(name, literal(label), id=name, **look, **box)
