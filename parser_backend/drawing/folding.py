"""Which nodes of a graph are drawn as part of another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from parser_backend.drawing.style import Marks
from parser_backend.graph import ROOT, Edge, Graph, Node

SIDEWAYS = frozenset({"link", "secondary", "reentrancy"})
"""The kinds of edge that do not put their dependent under their head."""
_LONGEST_SUMMARY = 28


@dataclass(frozen=True)
class Folding:
    """`hidden` gives, for each node that is folded away, the node that is drawn in its stead.

    Those have a line in `summaries`, and are `doubtful` if they hide a doubt. `foldable` nodes
    have something under them.
    """

    hidden: Mapping[str, str] = field(default_factory=dict)
    summaries: Mapping[str, str] = field(default_factory=dict)
    doubtful: frozenset[str] = frozenset()
    foldable: tuple[str, ...] = ()


def fold(graph: Graph, marks: Marks, chosen: Mapping[str, bool]) -> Folding:
    """Fold the nodes that are `chosen` as true, and the names and dates not chosen as false.

    A name or a date stays open while a part of it is faulty or marked as changed.
    """
    nodes = {node.id: node for node in graph.nodes}
    children = spanning_tree(graph)
    hidden: dict[str, str] = {}
    summaries: dict[str, str] = {}
    doubtful = set()

    def marks_on(edges: list[Edge]) -> set[str]:
        return {m for e in edges for m in (*marks.on_edge(e), *marks.on_node(nodes[e.dependent]))}

    for node in graph.nodes:
        if chosen.get(node.id):
            edges = list(_below(node.id, children))
            summary = f"{len(edges)} more"
        elif node.kind == "concept" and node.id not in chosen:
            edges, summary = _name_or_date(node, nodes, children)
            edges = [] if marks_on(edges) & {"faulty", "changed"} else edges
        else:
            continue
        if edges and node.id not in hidden:
            hidden |= {edge.dependent: node.id for edge in edges}
            summaries[node.id] = summary
            doubtful |= {node.id} if "doubtful" in marks_on(edges) else set()
    shown = {node: summary for node, summary in summaries.items() if node not in hidden}
    foldable = tuple(node for node in nodes if children[node] and node != ROOT)
    return Folding(hidden, shown, frozenset(doubtful), foldable)


def spanning_tree(graph: Graph) -> defaultdict[str, list[Edge]]:
    """The edges by their heads, with one edge at most into each node, and no cycle."""
    children: defaultdict[str, list[Edge]] = defaultdict(list)
    heads: dict[str, str] = {}
    for edge in graph.edges:
        above = edge.head
        while above in heads and above != edge.dependent:
            above = heads[above]
        if edge.kind not in SIDEWAYS and edge.dependent not in heads and above != edge.dependent:
            heads[edge.dependent] = edge.head
            children[edge.head].append(edge)
    return children


def _below(node: str, children: defaultdict[str, list[Edge]]) -> Iterator[Edge]:
    waiting = list(children[node])
    while waiting:
        yield (edge := waiting.pop())
        waiting += children[edge.dependent]


def _name_or_date(
    node: Node, nodes: Mapping[str, Node], children: defaultdict[str, list[Edge]]
) -> tuple[list[Edge], str]:
    """The edges that spell out a node's name or date, if it has one, and their words."""

    def words(edge: Edge) -> str:
        return nodes[edge.dependent].label.strip('"')

    own = children[node.id]
    if node.label == "date-entity":
        parts = [edge for edge in own if not children[edge.dependent]]
        summary = ", ".join(f"{edge.label.lstrip(':')} {words(edge)}" for edge in parts)
        return parts, summary
    names = [edge for edge in own if edge.label == ":name" and words(edge) == "name"]
    parts = children[names[0].dependent] if len(names) == 1 else []
    if not parts or any(nodes[edge.dependent].kind != "constant" for edge in parts):
        return [], ""
    in_order = sorted(parts, key=lambda edge: (len(edge.label), edge.label))
    name = " ".join(map(words, in_order))
    short = name if len(name) <= _LONGEST_SUMMARY else f"{name[: _LONGEST_SUMMARY - 1]}…"
    return [*names, *parts, *(edge for edge in own if edge.label == ":wiki")], f"“{short}”"
