"""How two annotations of the same words differ, on any layer."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from annotator.corpus.search.results import SearchHit
from annotator.workbench.view import Viewer
from parser_backend.drawing.pictures import is_right_to_left
from parser_backend.drawing.renderer import Renderer
from parser_backend.drawing.style import Marks
from parser_backend.graph import Edge, Graph, Node, slot
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Layer, V
from parser_backend.problem import InputError
from parser_backend.query.dialects.base import MatchedEdge
from parser_backend.query.matcher import PatternMatch
from parser_backend.scoring.glossary import attribute_title, describe_metric
from parser_backend.scoring.scorecard import Scorecard
from parser_backend.sentence import Sentence

SIDE_WIDTH = 440
"""Two pictures of this width stand side by side in a dialog, on a laptop's screen."""


@dataclass(frozen=True)
class SlotDifference:
    """One slot in which two annotations differ. A side that leaves it empty has None."""

    slot: str
    subject: str
    attribute: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Side:
    """One annotation's text and picture. `svg` is None if it is unreadable or too large."""

    text: str
    svg: str | None
    right_to_left: bool


@dataclass(frozen=True)
class Comparison:
    """Two annotations, each drawn with its differences marked. `scores` are F1, by metric.

    `titles` say what to call each metric and each difference's attribute.
    """

    before: Side | None
    after: Side
    differences: Sequence[SlotDifference] = ()
    scores: Mapping[str, float] | None = None
    titles: Mapping[str, str] = field(default_factory=dict)


def compare(
    viewer: Viewer,
    before: str | None,
    after: str,
    ignored: Collection[str] = (),
    width: float = SIDE_WIDTH,
) -> Comparison:
    """Compare two annotations of a sentence, and draw both, wrapped at `width`.

    Differences in the `ignored` attributes are left out, and then so are the scores.
    """
    layer, sentence, viewer = viewer.layer, viewer.sentence, replace(viewer, width=width)
    old, new = (None if t is None else layer.read(t, sentence).value for t in (before, after))
    if before is None or old is None or new is None:
        return Comparison(None if before is None else _alone(viewer, before), _alone(viewer, after))
    old_graph, new_graph = paired_graphs(layer, old, new, sentence)
    found = [d for d in differences(old_graph, new_graph) if d.attribute not in ignored]
    marks = Marks(changed={difference.slot for difference in found})
    card = Scorecard({layer.name: layer.compare(old, new, sentence)})
    scores = {} if ignored else card.scores[layer.name]
    return Comparison(
        _side(viewer, before, old_graph, marks),
        _side(viewer, after, new_graph, marks),
        found,
        scores,
        {metric: describe_metric(layer.name, metric).title for metric in scores}
        | {each.attribute: attribute_title(each.attribute) for each in found},
    )


def paired_graphs(layer: Layer[V], old: V, new: V, sentence: Sentence) -> tuple[Graph, Graph]:
    """Build both values' graphs, giving the old one the ids and slots of the new one."""
    old_graph, new_graph = layer.graph(old, sentence), layer.graph(new, sentence)
    if counterparts := layer.scorer().correspondence(old, new):
        old_graph = _named_like(new_graph, old_graph, counterparts)
    return old_graph, new_graph


def differences(before: Graph, after: Graph) -> list[SlotDifference]:
    old, new = before.decisions(), after.decisions()
    heads = {edge.head_slot for graph in (before, after) for edge in graph.edges}
    old_labels, new_labels = ({n.id: _called(n) for n in graph.nodes} for graph in (before, after))
    labels = old_labels | new_labels
    order = {node: place for place, node in enumerate(new_labels | old_labels)}
    found = []
    for name in old | new:
        if old.get(name) != new.get(name):
            node = name.partition(".")[0]
            was, now = old.get(name), new.get(name)
            if name in heads:
                was, now = old_labels.get(was or "", was), new_labels.get(now or "", now)
            elif attribute_of(name) == "words":
                was, now = was and old_labels.get(node, was), now and new_labels.get(node, now)
            difference = SlotDifference(name, labels.get(node, node), attribute_of(name), was, now)
            found.append((order.get(node, len(order)), difference))
    return [difference for _, difference in sorted(found, key=lambda pair: pair[0])]


def attribute_of(slot: str) -> str:
    """The kind of decision that a slot holds.

    >>> attribute_of("w3.upos"), attribute_of("w3.enhanced:w1")
    ('upos', 'enhanced')
    """
    return re.split("[.:_]", slot.partition(".")[2])[0]


def _called(node: Node) -> str:
    """Name a node for display. A group goes by its words, since its label is what may differ."""
    return node.caption if node.kind == "group" and node.caption else node.label


def _alone(viewer: Viewer, text: str) -> Side:
    return _side(viewer, text, viewer.graph(text), Marks())


def _side(viewer: Viewer, text: str, graph: Graph | None, marks: Marks) -> Side:
    try:
        svg = viewer.svg(graph, marks) if graph else None
    except InputError:
        svg = None
    return Side(text, svg, is_right_to_left(viewer.sentence.text))


def _named_like(model: Graph, graph: Graph, counterparts: Mapping[str, str]) -> Graph:
    """Rename a graph's ids and slots after their counterparts in `model`. The rest get new ones."""
    ids = {node.id: counterparts.get(node.id, f"other_{node.id}") for node in graph.nodes}
    edges = [e._replace(head=ids[e.head], dependent=ids[e.dependent]) for e in graph.edges]
    free, duplicates = list(model.edges), dict[int, Edge]()
    # The likest edges pair off first.
    for fields in (("dependent", "head", "label"), ("dependent", "head"), ("dependent", "kind")):
        for number, edge in enumerate(edges):
            alike = (e for e in free if all(getattr(e, f) == getattr(edge, f) for f in fields))
            if number not in duplicates and (duplicate := next(alike, None)):
                duplicates[number] = duplicate
                free.remove(duplicate)
    for number, edge in enumerate(edges):
        if duplicate := duplicates.get(number):
            slots = duplicate.head_slot, duplicate.label_slot
        else:
            slots = _unique(edge, edge.head_slot, number), _unique(edge, edge.label_slot, number)
        edges[number] = edge._replace(head_slot=slots[0], label_slot=slots[1])
    return Graph(tuple(replace(node, id=ids[node.id]) for node in graph.nodes), tuple(edges))


def _unique(edge: Edge, name: str | None, number: int) -> str:
    return slot(edge.dependent, f"{(name or '').partition('.')[2]}:{number}")


def pictures_of(renderer: Renderer, hit: SearchHit) -> Iterator[tuple[str, str]]:
    """Draw a search hit's match on each layer, unless the sentence is too large to draw."""
    for layer, matched in hit.annotations.items():
        viewer = Viewer(renderer, get_layer(layer), hit.sentence, Conventions())
        if hit.match and (graph := viewer.graph(matched.notation)):
            try:
                yield (
                    layer,
                    viewer.svg(graph, Marks(changed=set(highlighted(graph, layer, hit.match)))),
                )
            except InputError:
                continue


def highlighted(graph: Graph, layer: str, match: PatternMatch) -> Iterator[str]:
    """The nodes and slots of a graph that a search's match covers."""
    yield from (node.id for node in match.nodes if node.layer == layer)
    for tie in (tie for on, tie in match.edges if on == layer):
        between = [e for e in graph.edges if {e.head, e.dependent} == {tie.head, tie.dependent}]
        if between:
            yield max(between, key=lambda edge: _likeness(edge, tie)).head_slot


def _likeness(edge: Edge, tie: MatchedEdge) -> tuple[bool, bool]:
    """Rank an edge as a match for `tie`, whose label may differ: `E:obl:in` for `obl`."""
    return edge.label in tie.label or tie.label in edge.label, edge.kind == tie.kind
