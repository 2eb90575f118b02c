"""The sentence with each labelled span underlined, dotted across its gaps, and its label below."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import graphviz

from annotator.drawing.marks import MUTED, Marks, colour, questioned
from annotator.drawing.span_canvas import Canvas
from annotator.drawing.span_layout import LABEL_SIZE, Columns, fitted, lines_of_words, runs_of
from parser_backend.graph import Graph

RULE_HEIGHT, LABEL_HEIGHT, LANE_HEIGHT = 2, 16, 23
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


def draw_underlines(
    graph: Graph, words: Sequence[str], marks: Marks, right_to_left: bool, width: float
) -> graphviz.Digraph:
    """A label of the whole sentence underlines all of it."""
    spans = [
        _Span(number, node.words or range(len(words)), node.label, marks.on_node(node))
        for number, node in enumerate(graph.nodes)
    ]
    spans = sorted((span for span in spans if span.words), key=lambda span: len(span.extent))
    labels = [(max(runs_of(span.words), key=len), span.label) for span in spans]
    canvas = Canvas(right_to_left)
    for columns in lines_of_words(words, labels, width):
        canvas.add_words(columns, words)
        for lane in _lanes(spans, columns):
            for span in lane:
                _add_span(canvas, span, columns)
            canvas.top += LANE_HEIGHT
    return canvas.picture


def _lanes(spans: Sequence[_Span], columns: Columns) -> list[list[_Span]]:
    """Each span lies below all the earlier ones that it shares a part of this line with."""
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
        label = questioned(fitted(span.label, end - start), span.marks)
        look = {
            "class": " ".join(["group", *span.marks]),
            "fontsize": str(LABEL_SIZE),
            "fontcolor": colour(span.marks),
        }
        canvas.add(id_, label, (start, end), (LANE_HEIGHT, LABEL_HEIGHT), look)
