"""The sentence with a row of labelled spans for each frame, and the frame's name beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import graphviz

from annotator.drawing.geometry import text_width
from annotator.drawing.marks import MUTED, Marks, colour, questioned
from annotator.drawing.span_canvas import Canvas
from annotator.drawing.span_layout import LABEL_SIZE, Bar, Row, lay_out
from annotator.drawing.underlines import draw_underlines
from parser_backend.graph import Graph

SHORTEST_LINE = 300
NAME_SIZE = 12
LANE_HEIGHT, BAR_HEIGHT = 21, 17
TARGET_FILL, GUIDE = "#dfe7fb", "#e2e3e6"


def draw_spans(
    graph: Graph, words: Sequence[str], marks: Marks, right_to_left: bool, width: float
) -> graphviz.Digraph:
    """Spans that are labelled themselves, and belong to no frame, are underlined instead."""
    if any(node.kind == "group" for node in graph.nodes):
        return draw_underlines(graph, words, marks, right_to_left, max(width, SHORTEST_LINE))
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

    def add(self, row: Row) -> None:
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
