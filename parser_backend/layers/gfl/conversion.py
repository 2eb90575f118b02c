"""Between an analysis and a plain tree over words."""

from collections import defaultdict

from parser_backend.layers.gfl.tree import Attachment, Label, Tree, normalise
from parser_backend.layers.gfl.value import ROOT, Analysis, Arc, Coordination, Lexical, Node
from parser_backend.sentence import Sentence


def from_tree(tree: Tree) -> Analysis:
    """The analysis that allows only this tree, once it is normalised."""
    tree = normalise(tree)
    under: dict[tuple[int | None, Label], list[int]] = defaultdict(list)
    for number, (head, label) in enumerate(tree, 1):
        under[head, label].append(number)

    def node(number: int) -> Node:
        if number == 0:
            return ROOT
        lexical = Lexical(tuple(n - 1 for n in (number, *under[number, "MWE"])))
        if not under[number, "CONJ"]:
            return lexical
        coordinators = frozenset({lexical, *map(node, under[number, "COORD"])})
        return Coordination(frozenset(map(node, under[number, "CONJ"])), coordinators)

    return Analysis.of(
        arcs=(
            Arc(node(head), node(number))
            for number, (head, label) in enumerate(tree, 1)
            if head is not None and label == "_"
        )
    )


def to_tree(analysis: Analysis, sentence: Sentence) -> Tree:
    """The tree of an analysis without fudge expressions. What has no head goes to the root."""

    def top(node: Node) -> int:
        while isinstance(node, Coordination):
            node = node.head
        assert isinstance(node, Lexical)
        return node.words[0] + 1 if node.words else 0

    tree = [Attachment(None)] * len(sentence.words)
    for first, *others in (lexical.words for lexical in analysis.lexicals):
        tree[first] = Attachment(0)
        for number in others:
            tree[number] = Attachment(first + 1, "MWE")
    for head, dependent in analysis.arcs:
        tree[top(dependent) - 1] = Attachment(top(head))
    for node in analysis.nodes:
        if isinstance(node, Coordination):
            for part in node.parts - {node.head}:
                label: Label = "CONJ" if part in node.conjuncts else "COORD"
                tree[top(part) - 1] = Attachment(top(node), label)
    return tuple(tree)
