"""An analysis as the common graph."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from parser_backend.graph import ROOT, Edge, Graph, Node, slot
from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.enhanced import Dep
from parser_backend.layers.ud.value import BLANK, TOP, Id, Row, UdAnalysis
from parser_backend.sentence import Sentence

_ROOT = Node(ROOT, "ROOT", "root")


def graph(value: UdAnalysis, sentence: Sentence) -> Graph:
    """Convert an analysis to the common graph, leaving out edges from heads that do not exist."""
    rows = enhanced.rows_by_id(value)
    known = {TOP, *rows}
    forms = {Id(node.after, node.rank): node.form for node in value.empty_nodes}
    nodes, words = [_ROOT], sentence.words
    edges: list[Edge] = []
    for id, row in rows.items():
        node, head_slot, label_slot = _names(id)
        features = _features(row)
        caption = features.get("upos", "")
        if id.rank:
            nodes.append(Node(node, forms[id], "empty", (), features, caption))
        else:
            word = id.number - 1
            nodes.append(Node(node, words[word], "word", (word,), features, caption))
            if row.head is not None and (head := _head_id(row.head)) in known:
                label = features.get("deprel", "")
                edges.append(Edge(_names(head)[0], node, head_slot, "arc", label, label_slot))
        if others := _other_heads(row.head, row.deprel, row.deps):
            edges += _secondary_edges(node, [each for each in others if each.head in known])
    return Graph(tuple(nodes), tuple(edges))


_head_id = lru_cache(maxsize=1 << 12)(Id)


@lru_cache(maxsize=1 << 12)
def _names(id: Id) -> tuple[str, str, str]:
    """A node's id, and the slots of its head and its relation."""
    return id.node, slot(id.node, "head"), slot(id.node, "deprel")


def _features(row: Row) -> dict[str, str]:
    cells = zip(Row._fields, row, strict=False)
    return {key: cell for key, cell in cells if cell != BLANK and isinstance(cell, str)}


@lru_cache(maxsize=1 << 14)
def _other_heads(head: int | None, deprel: str, deps: str) -> Sequence[Dep]:
    """A node's enhanced edges, except the one that repeats its basic arc."""
    matching_edge = enhanced.matching_edge(Row(head=head, deprel=deprel, deps=deps))
    return [edge for edge in enhanced.read_deps(deps).edges if edge != matching_edge]


def _secondary_edges(node: str, deps: Sequence[Dep]) -> list[Edge]:
    """Their slots name the head: `w3.enhanced:w1`, then `w3.enhanced:w1/2` for a second edge."""
    edges, ranks = [], Counter[Id]()
    for head, label in deps:
        ranks[head] += 1
        name = head.node if ranks[head] == 1 else f"{head.node}/{ranks[head]}"
        head_slot, label_slot = slot(node, f"enhanced:{name}"), slot(node, f"enhanced-label:{name}")
        edges.append(Edge(head.node, node, head_slot, "secondary", label, label_slot))
    return edges
