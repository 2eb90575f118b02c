"""An annotator of AMR, who is content once the graph has the gold one's triples."""

from collections.abc import Iterator, Mapping

from parser_backend.graph import ROOT, Edge, Graph, word_id
from parser_backend.layers import get_layer
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import Edit
from parser_backend.sentence import Sentence

Triple = tuple[str, str, str]


class AmrAnnotator:
    """Concepts first, then edges from the top down, and last whatever is left over.

    Nodes are paired as Smatch pairs them in the first graph that it sees.
    """

    def __init__(self, gold: Amr, sentence: Sentence) -> None:
        self._layer, self._value, self._sentence = get_layer("amr"), gold, sentence
        self._gold = self._layer.graph(gold, sentence)
        self._partners: dict[str, str] | None = None
        self._awaited: tuple[str, set[str]] | None = None

    def edits(self, value: Amr) -> Iterator[Edit]:
        graph = self._layer.graph(value, self._sentence)
        concepts = {node.id: node.label for node in graph.nodes if node.kind == "concept"}
        partners = self._paired(value, concepts)
        for node in (node for node in self._gold.nodes if node.kind == "concept"):
            if node.id not in partners:
                self._awaited = node.id, set(concepts)
                yield Edit("loose", tuple(map(word_id, node.words)), value=node.label)
            elif concepts[partners[node.id]] != node.label:
                yield Edit("set", (partners[node.id],), "concept", node.label)
        wanted, held = _triples(self._gold, partners), _triples(graph, {})
        wrong = [edge for triple, edge in held.items() if triple not in wanted]
        for triple, edge in wanted.items():
            if triple not in held:
                yield self._supply(edge, graph, wrong, partners)
        kept = set(partners.values())
        for edge in wrong:
            is_shared = edge.kind == "reentrancy" or edge.dependent in kept
            if is_shared:
                yield Edit("remove-edge", (edge.head, edge.dependent), value=edge.label)
        for extra in (*(edge.dependent for edge in wrong), *(concepts.keys() - kept)):
            yield Edit("delete", (extra,))

    def _paired(self, value: Amr, concepts: Mapping[str, str]) -> dict[str, str]:
        if self._partners is None:
            self._partners = dict(self._layer.scorer().correspondence(self._value, value))
        if self._awaited:
            node, known = self._awaited
            self._partners |= {node: min(concepts.keys() - known)}
            self._awaited = None
        self._partners = {g: node for g, node in self._partners.items() if node in concepts}
        return self._partners

    def _supply(
        self, edge: Edge, graph: Graph, wrong: list[Edge], partners: Mapping[str, str]
    ) -> Edit:
        """One gesture, which also does away with a wrong edge where it can."""
        if edge.head == ROOT:
            return Edit("top", (partners[edge.dependent],))
        head = partners[edge.head]
        if edge.dependent not in partners:
            text = next(node.label for node in self._gold.nodes if node.id == edge.dependent)
            for each in wrong:
                if (each.head, each.label) == (head, edge.label) and _is_constant(each):
                    return Edit("set", (each.dependent,), "concept", text)
            return Edit("add", (head,), edge.label, text)
        node = partners[edge.dependent]
        for each in wrong:
            if {each.head, each.dependent} == {head, node}:
                role = edge.label if each.head == head else roles.invert(edge.label)
                return Edit("relabel", (each.head, each.dependent), each.label, role)
        above = (e for e in graph.edges if e.dependent == node and e.kind == "arc")
        is_well_placed = any(each not in wrong for each in above)
        return Edit("share" if is_well_placed else "attach", (node, head), value=edge.label)


def _triples(graph: Graph, names: Mapping[str, str]) -> dict[Triple, Edge]:
    labels = {node.id: node.label for node in graph.nodes}
    found = {}
    for edge in graph.edges:
        head, end = (names.get(node, node) for node in (edge.head, edge.dependent))
        role, is_reversed = roles.orient(edge.label)
        if _is_constant(edge):
            found[head, edge.label, labels[edge.dependent]] = edge
        else:
            found[(end, role, head) if is_reversed else (head, role, end)] = edge
    return found


def _is_constant(edge: Edge) -> bool:
    return edge.dependent.startswith("const_")
