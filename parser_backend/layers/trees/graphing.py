"""A tree as the common graph, with its nodes in the order of the notation."""

from collections.abc import Sequence

from parser_backend.graph import ROOT, Edge, Graph, Node, slot
from parser_backend.layers.trees.ids import LABEL, PARENT, TAG, leaf_ids, phrase_ids
from parser_backend.layers.trees.value import Bracket, Tree


def graph(tree: Tree, words: Sequence[str]) -> Graph:
    phrases, leaves = iter(phrase_ids(tree)), leaf_ids(tree)
    nodes: list[Node] = []
    edges: list[Edge] = []
    above: list[str] = []
    for place, opening, closing in tree.walk():
        branch = [_phrase(next(phrases), tree.on_words(phrase)) for phrase in opening]
        for node in (*branch, _leaf(leaves[place], tree, place, words)):
            if above:
                edges.append(Edge(above[-1], node.id, slot(node.id, PARENT), "branch"))
            nodes.append(node)
            above.append(node.id)
        del above[-1 - closing :]
    return Graph(tuple(nodes), tuple(edges))


def _phrase(node: str, words: Bracket) -> Node:
    if node == ROOT:
        return Node(ROOT, words.label or "TOP", "root")
    return Node(node, words.label, "phrase", tuple(range(*words.span)), {LABEL: words.label})


def _leaf(node: str, tree: Tree, place: int, words: Sequence[str]) -> Node:
    (tag, empty), word = tree.leaves[place], tree.words_before[place]
    if empty:
        return Node(node, empty, "empty", (), {LABEL: empty})
    return Node(node, words[word], "word", (word,), {TAG: tag} if tag else {}, tag)
