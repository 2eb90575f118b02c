"""A hit's pictures, with the match lit."""

from collections.abc import Iterator

from annotator.drawing.marks import Marks
from annotator.drawing.renderer import Renderer
from annotator.search.hits import Hit
from annotator.workbench.view import Viewer
from parser_backend.graph import Edge, Graph
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.patterns.dialects.base import Tie
from parser_backend.patterns.matching import Match
from parser_backend.problem import InputError


def pictures_of(renderer: Renderer, hit: Hit) -> Iterator[tuple[str, str]]:
    """Each layer's SVG. A sentence that is too large to draw is still a hit."""
    for layer, matched in hit.annotations.items():
        viewer = Viewer(renderer, get_layer(layer), hit.sentence, Conventions())
        if hit.match and (graph := viewer.graph(matched.notation)):
            try:
                yield layer, viewer.svg(graph, Marks(changed=set(_lit(graph, layer, hit.match))))
            except InputError:
                continue


def _lit(graph: Graph, layer: str, match: Match) -> Iterator[str]:
    yield from (node.id for node in match.nodes if node.layer == layer)
    for tie in (tie for on, tie in match.edges if on == layer):
        between = [e for e in graph.edges if {e.head, e.dependent} == {tie.head, tie.dependent}]
        if between:
            yield max(between, key=lambda edge: _likeness(edge, tie)).head_slot


def _likeness(edge: Edge, tie: Tie) -> tuple[bool, bool]:
    """A pattern may spell a label otherwise than the picture: `E:obl:in` for `obl`."""
    return edge.label in tie.label or tie.label in edge.label, edge.kind == tie.kind
