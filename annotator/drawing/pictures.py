"""From a layer's graph to a picture."""

import unicodedata
from collections import Counter

from annotator.drawing.arcs import draw_arcs
from annotator.drawing.hierarchy import draw_hierarchy
from annotator.drawing.marks import Marks
from annotator.drawing.renderer import Renderer
from parser_backend.graph import Graph
from parser_backend.problem import unknown_name

MEDIA_TYPES = {
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "png": "image/png",
    "dot": "text/vnd.graphviz",
}

_PICTURES = {"graph": (draw_hierarchy, "dot"), "arcs": (draw_arcs, "nop2")}


def is_right_to_left(text: str) -> bool:
    """By most of its letters, since a post may well open with a Latin user name.

    >>> is_right_to_left("@ab שלום עולם"), is_right_to_left("say שלום twice")
    (True, False)
    """
    directions = Counter(map(unicodedata.bidirectional, text))
    return directions["R"] + directions["AL"] > directions["L"]


def draw(
    renderer: Renderer, graph: Graph, picture: str, output: str, marks: Marks | None = None
) -> bytes:
    if picture not in _PICTURES:
        raise unknown_name("picture", picture, _PICTURES)
    if output not in MEDIA_TYPES:
        raise unknown_name("kind of picture file", output, MEDIA_TYPES)
    arrange, engine = _PICTURES[picture]
    words = " ".join(node.label for node in graph.nodes if node.kind in {"word", "multiword"})
    dot: str = arrange(graph, marks or Marks(), is_right_to_left(words)).source
    return dot.encode() if output == "dot" else renderer.render(dot, engine, output)
