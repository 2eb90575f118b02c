"""From a layer's graph to a picture file."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from math import inf
from typing import get_args

from parser_backend.drawing.arcs import draw_arcs
from parser_backend.drawing.folding import Folding
from parser_backend.drawing.hierarchy import draw_hierarchy
from parser_backend.drawing.relations import draw_relations
from parser_backend.drawing.renderer import Renderer
from parser_backend.drawing.scene import PADDING
from parser_backend.drawing.spans import draw_spans
from parser_backend.drawing.style import Marks
from parser_backend.drawing.tikz import write_tikz
from parser_backend.drawing.trees import draw_constituents, has_branches
from parser_backend.graph import Graph
from parser_backend.layers.base import Picture
from parser_backend.problem import InputError, unknown_name

USUAL_WIDTH, LEAST_WIDTH = 820, 240
MOST_EDGES = 1500
"""Arcs and bars are placed in this process, at a cost that grows by their square."""
MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "dot": "text/vnd.graphviz",
    "tex": "application/x-tex",
}


def is_right_to_left(text: str) -> bool:
    """Whether most of a text's letters run right to left. Its first word may not.

    >>> is_right_to_left("@ab שלום עולם"), is_right_to_left("say שלום twice")
    (True, False)
    """
    directions = Counter(map(unicodedata.bidirectional, text))
    return directions["R"] + directions["AL"] > directions["L"]


def is_in_rows(graph: Graph, picture: str) -> bool:
    """Whether the picture stands on the sentence's words, and so wraps. The others fold."""
    return picture != "graph" or has_branches(graph)


def draw(
    renderer: Renderer,
    graph: Graph,
    words: Sequence[str],
    picture: str,
    output: str,
    marks: Marks | None = None,
    width: float | None = None,
    folding: Folding | None = None,
) -> bytes:
    """Draw a graph as a picture. Its words are on one row, unless they wrap at `width` points."""
    if picture not in get_args(Picture):
        raise unknown_name("picture", picture, get_args(Picture))
    if output not in MEDIA_TYPES:
        raise unknown_name("kind of picture file", output, MEDIA_TYPES)
    if (edges := len(graph.edges)) > MOST_EDGES:
        raise InputError(f"a picture holds at most {MOST_EDGES:,} edges, and this has {edges:,}")
    marks, right_to_left = marks or Marks(), is_right_to_left(" ".join(words))
    if output == "tex":
        return write_tikz(graph, words, picture, right_to_left).encode()
    limit = inf if width is None else max(width, LEAST_WIDTH) - 2 * PADDING
    if not is_in_rows(graph, picture):
        dot, engine = (
            draw_hierarchy(graph, marks, right_to_left, limit, folding or Folding()),
            "dot",
        )
    else:
        if picture == "spans":
            scene = draw_spans(graph, words, marks, right_to_left, limit)
        elif picture == "relations":
            scene = draw_relations(graph, words, marks, right_to_left, limit)
        else:
            arrange = draw_arcs if picture == "arcs" else draw_constituents
            scene = arrange(graph, marks, right_to_left, limit)
        if output == "svg":
            return scene.svg().encode()
        dot, engine = scene.dot(), "nop2"
    return dot.encode() if output == "dot" else renderer.render(dot, engine, output)
