"""An analysis as the graph that is drawn, searched and compared."""

from collections import Counter
from collections.abc import Iterator, Mapping

from parser_backend import graph
from parser_backend.graph import Edge, EdgeKind, Graph, slot, word_id
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    Lexical,
    Node,
    in_order,
    words_of,
)
from parser_backend.sentence import Sentence


def node_ids(analysis: GflAnalysis) -> dict[Node, str]:
    """The id of the root and of each node, in sentence order.

    A lexical node has its first word's, a fudge expression is named by its words, and a
    coordination by its first coordinator.
    """
    ids: dict[Node, str] = {ROOT: graph.ROOT}
    taken: Counter[str] = Counter()
    for node in in_order(analysis.nodes):
        if isinstance(node, Lexical):
            name = word_id(node.words[0])
        elif isinstance(node, Fudge):
            name = f"fudge:{_joined(words_of(node))}"
        else:
            name = f"coordination:{_joined(words_of(node.head)[:1])}"
        ids[node] = _unique(name, taken)
    return ids


def head_slot(node: Node, ids: Mapping[Node, str]) -> str:
    """The slot of a node's head. A coordination uses that of the part which stands for it."""
    while isinstance(node, Coordination):
        node = node.head
    return slot(ids[node], "head")


def to_graph(analysis: GflAnalysis, sentence: Sentence) -> Graph:
    """Convert an analysis to the common graph, which has a root unless it is empty."""
    if not analysis.nodes:
        return Graph()
    ids = node_ids(analysis)
    taken: Counter[str] = Counter()
    return Graph(
        tuple(_drawn(node, name, sentence) for node, name in ids.items()),
        tuple(
            Edge(ids[head], ids[dependent], _unique(decision, taken), kind)
            for head, dependent, kind, decision in _edges(analysis, ids)
        ),
    )


def _drawn(node: Node, name: str, sentence: Sentence) -> graph.Node:
    if isinstance(node, Fudge):
        return graph.Node(name, "fudge", "fudge", words_of(node))
    if isinstance(node, Coordination):
        return graph.Node(name, "coordination", "coordination", words_of(node))
    if node == ROOT:
        return graph.Node(name, "root", "root")
    label = " ".join(sentence.words[number] for number in node.words)
    if len(node.words) == 1:
        return graph.Node(name, label, "word", node.words)
    return graph.Node(name, label, "multiword", node.words, {"words": _joined(node.words)})


def _edges(
    analysis: GflAnalysis, ids: Mapping[Node, str]
) -> Iterator[tuple[Node, Node, EdgeKind, str]]:
    """Each edge's head, dependent, kind and slot."""
    rank = {node: number for number, node in enumerate(ids)}
    for head, dependent in sorted(analysis.arcs, key=lambda a: (rank[a.dependent], rank[a.head])):
        yield head, dependent, "arc", head_slot(dependent, ids)
    for node, name in ids.items():
        for part in in_order(node.parts):
            kind = _role(part, node)
            attached = isinstance(node, Coordination) and part != node.head
            yield (
                node,
                part,
                kind,
                head_slot(part, ids) if attached else slot(ids[part], f"{kind}:{name}"),
            )
    for antecedent, anaphor in analysis.ordered_links:
        yield antecedent, anaphor, "link", slot(ids[anaphor], f"link:{ids[antecedent]}")


def _role(part: Node, whole: Node) -> EdgeKind:
    if isinstance(whole, Coordination):
        return "conjunct" if part in whole.conjuncts else "coordinator"
    return "top" if isinstance(whole, Fudge) and part == whole.top else "member"


def _joined(words: tuple[int, ...]) -> str:
    return "+".join(map(word_id, words))


def _unique(name: str, taken: Counter[str]) -> str:
    taken[name] += 1
    return name if taken[name] == 1 else f"{name}:{taken[name]}"
