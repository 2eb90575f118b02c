"""A person's fragments and the model's tree, joined into one analysis."""

from collections.abc import Mapping

from parser_backend.layers.gfl.conversion import from_tree
from parser_backend.layers.gfl.tree import Tree
from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Fudge,
    Lexical,
    Node,
    depth,
)


class Completion:
    """`parents` settles each fudge expression of `fixed`, which gives way to its top.

    The person's coordinations and anaphora stay as they are, which a plain tree could not ensure.
    """

    def __init__(self, fixed: Analysis, parents: Mapping[Lexical, Lexical]) -> None:
        self._parents = parents
        links = (frozenset(map(self._settled, link)) for link in fixed.links)
        self._said = Analysis.of(
            map(self._settled, fixed.nodes),
            (Arc(*map(self._settled, arc)) for arc in fixed.arcs),
            (link for link in links if len(link) > 1),
        )
        wholes = sorted((n for n in self._said.nodes if isinstance(n, Coordination)), key=depth)
        self._outermost = {_top(whole): whole for whole in wholes}
        self.attached = {_top(arc.dependent) for arc in self._said.arcs}
        """The nodes whose parent the person has named."""
        self.attached |= {_top(part) for whole in wholes for part in whole.parts - {whole.head}}

    def analysis(self, tree: Tree) -> Analysis:
        """What the person said, with the arcs of `tree` for all that they left unattached."""
        predicted = from_tree(tree)
        if not self._said.nodes:
            return predicted
        added = (
            Arc(self._widened(head), self._widened(dependent))
            for head, dependent in predicted.arcs
            if _top(dependent) not in self.attached
        )
        return Analysis.of(self._said.nodes, [*self._said.arcs, *added], self._said.links)

    def _settled(self, node: Node) -> Node:
        if isinstance(node, Fudge):
            return min(map(self._settled, node.members), key=self._height_order)
        if isinstance(node, Coordination):
            return Coordination(*(frozenset(map(self._settled, parts)) for parts in node))
        return node

    def _height_order(self, node: Node) -> tuple[int, int]:
        """Nearest to the root first; of two nodes with one top, the one that holds more."""
        steps, lexical = 0, _top(node)
        while lexical != ROOT:
            steps, lexical = steps + 1, self._parents[lexical]
        return steps, -depth(node)

    def _widened(self, node: Node) -> Node:
        """A node of the tree, with the person's coordinations in place of their heads."""
        if isinstance(node, Coordination):
            return Coordination(*(frozenset(map(self._widened, parts)) for parts in node))
        return self._outermost.get(_top(node), node)


def _top(node: Node) -> Lexical:
    """The lexical node that stands for a node in which no fudge expression is left."""
    while isinstance(node, Coordination):
        node = node.head
    assert isinstance(node, Lexical)
    return node
