"""Several versions in one graph: what is settled, and beside it each option that is still open."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from annotator.drawing.marks import Marks, decision_shown
from parser_backend.graph import Edge, Graph, Node, slot

_OPEN = "open"
_NOT_DECIDED_THEMSELVES = ("root", "span", "null")


@dataclass
class Part:
    """What an option adds to the graph: edges by number, and nodes by id."""

    difference: int
    versions: Sequence[int] = ()
    edges: list[int] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)


class Overlay:
    """Options are marked with the numbers of their versions, which are the keys that take them."""

    def __init__(self, settled: Graph) -> None:
        self.parts: list[Part] = []
        self._settled = settled
        self._nodes = {node.id: node for node in settled.nodes}
        self._order = list(self._nodes)
        self._edges = list(settled.edges)
        self._backers: defaultdict[str | int, set[int]] = defaultdict(set)
        self._readings: defaultdict[str, dict[str, set[int]]] = defaultdict(dict)

    def attribute(self, difference: int, without: Graph) -> None:
        """Note what a decided difference has added, given the graph without it."""
        known = set(map(_sense, without.edges))
        edges = [n for n, edge in enumerate(self._settled.edges) if _sense(edge) not in known]
        before = {node.id: _said_of(node) for node in without.nodes}
        nodes = [n.id for n in self._settled.nodes if before.get(n.id) != _said_of(n)]
        self.parts.append(Part(difference, (), edges, nodes))

    def offer(self, difference: int, versions: Sequence[int], graph: Graph) -> None:
        """Add an option, given the graph that would result from it."""
        part, ids, previous = Part(difference, versions), {}, None
        for node in graph.nodes:
            previous = ids[node.id] = self._place(node, part, previous)
        settled = set(map(_sense, self._settled.edges))
        for edge in (edge for edge in graph.edges if _sense(edge) not in settled):
            moved = Edge(ids[edge.head], ids[edge.dependent], _OPEN, edge.kind, edge.label)
            if moved not in self._edges:
                self._edges.append(moved)
            part.edges.append(self._edges.index(moved))
            self._backers[part.edges[-1]].update(versions)
        self.parts.append(part)

    def drawn(self) -> tuple[Graph, Marks]:
        edges = (
            edge._replace(label=_backed(edge.label, self._backers.get(number, ())))
            for number, edge in enumerate(self._edges)
        )
        nodes = tuple(self._labelled(self._nodes[id_]) for id_ in self._order)
        marks = Marks(provisional={_OPEN, *(slot(node.id, _OPEN) for node in nodes)})
        return Graph(nodes, tuple(edges)), marks

    def _place(self, node: Node, part: Part, previous: str | None) -> str:
        """The id that an option's node has here."""
        if settled := self._nodes.get(node.id):
            if _said_of(settled) != _said_of(node):
                part.nodes.append(node.id)
                backers = self._readings[node.id].setdefault(decision_shown(node), set())
                backers.update(part.versions)
            return node.id
        id_ = f"{node.id} {node.label}"
        if id_ not in self._nodes:
            self._nodes[id_] = replace(node, id=id_)
            self._order.insert(self._order.index(previous) + 1 if previous else 0, id_)
        if node.kind not in _NOT_DECIDED_THEMSELVES:
            part.nodes.append(id_)
            self._backers[id_].update(part.versions)
        return id_

    def _labelled(self, node: Node) -> Node:
        if node.id in self._backers:
            node = replace(node, label=_backed(node.label, self._backers[node.id]))
        elif readings := self._readings.get(node.id):
            news = [_backed(t, by) for t, by in readings.items() if t != decision_shown(node)]
            shown = " | ".join(news) or decision_shown(node)
            in_caption = node.kind in ("word", "empty")
            node = replace(node, caption=shown) if in_caption else replace(node, label=shown)
        else:
            return node
        return replace(node, features={_OPEN: decision_shown(node)})


def _sense(edge: Edge) -> tuple[str, str, str, bool]:
    """Where an AMR declares a variable is only a matter of layout."""
    return edge.head, edge.dependent, edge.label, edge.kind == "secondary"


def _said_of(node: Node) -> tuple[str, dict[str, str]]:
    """Less what an edge shows."""
    return node.label, {k: v for k, v in node.features.items() if k not in ("deprel", "deps")}


def _backed(label: str, versions: Iterable[int]) -> str:
    """
    >>> _backed("obj", {2, 0}), _backed("", [1]), _backed("obj", [])
    ('1,3: obj', '2', 'obj')
    """
    keys = ",".join(str(version + 1) for version in sorted(versions))
    return (" " if label.startswith(":") else ": ").join(filter(None, (keys, label)))
