"""An analysis as the common graph."""

from collections import Counter
from collections.abc import Iterator, Mapping

from parser_backend.graph import ROOT, Edge, Graph, Node, slot
from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.value import BLANK, TOP, Id, Row, UdAnalysis
from parser_backend.sentence import Sentence


def graph(value: UdAnalysis, sentence: Sentence) -> Graph:
    """Convert an analysis to the common graph, leaving out edges from heads that do not exist."""
    rows = enhanced.rows_by_id(value)
    names = {id: id.node for id in (TOP, *rows)}
    forms = {Id(node.after, node.rank): node.form for node in value.empty_nodes}
    nodes = [Node(ROOT, "ROOT", "root")]
    edges: list[Edge] = []
    for id, row in rows.items():
        node = names[id]
        features = {
            key: cell
            for key, cell in zip(Row._fields, row, strict=True)
            if isinstance(cell, str) and cell != BLANK
        }
        caption = features.get("upos", "")
        if id.rank:
            nodes.append(Node(node, forms[id], "empty", (), features, caption))
        else:
            word = id.number - 1
            nodes.append(Node(node, sentence.words[word], "word", (word,), features, caption))
            if row.head is not None and (head := names.get(Id(row.head))):
                label = features.get("deprel", "")
                edges.append(
                    Edge(head, node, slot(node, "head"), "arc", label, slot(node, "deprel"))
                )
        if row.deps != BLANK:
            edges += _secondary_edges(node, row, names)
    return Graph(tuple(nodes), tuple(edges))


def _secondary_edges(node: str, row: Row, names: Mapping[Id, str]) -> Iterator[Edge]:
    """Yield a node's enhanced edges, except the one that repeats its basic arc.

    Their slots name the head: `w3.enhanced:w1`, then `w3.enhanced:w1/2` for a second edge.
    """
    matching_edge = enhanced.matching_edge(row)
    edges = [
        e for e in enhanced.read_deps(row.deps).edges if e != matching_edge and e.head in names
    ]
    for number, (head, label) in enumerate(edges, 1):
        rank = Counter(edge.head for edge in edges[:number])[head]
        name = names[head] if rank == 1 else f"{names[head]}/{rank}"
        head_slot, label_slot = slot(node, f"enhanced:{name}"), slot(node, f"enhanced-label:{name}")
        yield Edge(names[head], node, head_slot, "secondary", label, label_slot)
