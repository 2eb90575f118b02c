"""From a layer's graph to a picture."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from annotator.drawing.arcs import draw_arcs
from annotator.drawing.hierarchy import draw_hierarchy
from annotator.drawing.marks import Marks
from annotator.drawing.renderer import Renderer
from annotator.drawing.spans import draw_spans
from parser_backend.graph import Graph
from parser_backend.layers.base import Picture
from parser_backend.problem import InputError, unknown_name

USUAL_WIDTH = 820
MOST_EDGES = 1500
"""Arcs and bars are placed in this process, at a cost that grows by their square."""
MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "dot": "text/vnd.graphviz",
}


def is_right_to_left(text: str) -> bool:
    """By most of its letters, since a post may well open with a Latin user name.

    >>> is_right_to_left("@ab שלום עולם"), is_right_to_left("say שלום twice")
    (True, False)
    """
    directions = Counter(map(unicodedata.bidirectional, text))
    return directions["R"] + directions["AL"] > directions["L"]


def draw(
    renderer: Renderer,
    graph: Graph,
    words: Sequence[str],
    picture: str,
    output: str,
    marks: Marks | None = None,
    width: float = USUAL_WIDTH,
) -> bytes:
    """`width`, in points, is where a picture that has lines of text breaks them."""
    if picture not in get_args(Picture):
        raise unknown_name("picture", picture, get_args(Picture))
    if output not in MEDIA_TYPES:
        raise unknown_name("kind of picture file", output, MEDIA_TYPES)
    if (edges := len(graph.edges)) > MOST_EDGES:
        raise InputError(f"a picture holds at most {MOST_EDGES:,} edges, and this has {edges:,}")
    marks, right_to_left = marks or Marks(), is_right_to_left(" ".join(words))
    if picture == "spans":
        arranged = draw_spans(graph, words, marks, right_to_left, width)
    elif picture == "arcs":
        arranged = draw_arcs(graph, marks, right_to_left)
    else:
        arranged = draw_hierarchy(graph, marks, right_to_left)
    dot: str = arranged.source
    engine = arranged.graph_attr.get("layout", "dot")
    return dot.encode() if output == "dot" else renderer.render(dot, engine, output)
