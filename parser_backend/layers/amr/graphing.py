"""An AMR as the nodes and edges that are drawn and compared."""

from collections import defaultdict

from parser_backend.graph import ROOT, Edge, EdgeKind, Graph, Node, NodeKind
from parser_backend.layers.amr.anchoring import aligned
from parser_backend.layers.amr.ids import CONCEPT, name_sites, variable_id
from parser_backend.layers.amr.value import Amr, Constant, Reference
from parser_backend.sentence import Sentence


def graph(value: Amr, sentence: Sentence) -> Graph:
    """A node has the words of all its mentions. Edges are labelled and directed as written."""
    sites = list(zip(aligned(value, sentence).sites, name_sites(value), strict=True))
    words: defaultdict[str, set[int]] = defaultdict(set)
    for site, names in sites:
        words[names.node].update(word for word in site.target.words if word < len(sentence.words))
    nodes, edges = [Node(ROOT, "top", "root")], []
    for (path, target, head, role, _), (node, head_slot, role_slot) in sites:
        if not isinstance(target, Reference):
            kind: NodeKind = "constant" if isinstance(target, Constant) else "concept"
            label = target.text if isinstance(target, Constant) else target.concept
            nodes.append(Node(node, label, kind, tuple(sorted(words[node])), {CONCEPT: label}))
        if head:
            line: EdgeKind = "reentrancy" if isinstance(target, Reference) else "arc"
            edges.append(Edge(variable_id(head.variable), node, head_slot, line, role, role_slot))
        elif path == (0,):
            edges.append(Edge(ROOT, node, head_slot))
    return Graph(tuple(nodes), tuple(edges))
