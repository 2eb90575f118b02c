"""The transducer's input: a spanning tree of an AMR, with a leaf for each re-entrancy."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.value import Amr, Constant, Instance, Words, name_sites, variable_id

Kind = Literal["root", "concept", "constant", "name", "date", "ordinal", "reference"]


@dataclass(eq=False)
class TreeNode:
    """What one rule of the transducer says: at first a node, and after contraction a fragment."""

    id: str
    label: str
    role: str = ""
    kind: Kind = "concept"
    children: list["TreeNode"] = field(default_factory=list)
    text: str = ""
    """What a name, a date or an ordinal spells."""
    mood: str = ""
    referent: "TreeNode | None" = None
    words: Words = ()
    """Its alignment, which only training reads."""

    def child(self, *wanted: str) -> "TreeNode | None":
        return next((each for each in self.children if each.role in wanted), None)

    def preorder(self) -> Iterator["TreeNode"]:
        """A node's children are looked up after it is yielded, so the caller may change them."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.children)


class _Edge(NamedTuple):
    role: str
    target: TreeNode
    is_inverted_declaration: bool = False


def spanning_trees(value: Amr) -> list[TreeNode]:
    """Make a tree for the top, and one for each loose part, under a node of the kind `root`.

    A node is said in full where a forward role first reaches it, in the order of the roles.
    Inverse roles are followed last. Every other edge to it ends in a `reference`.

    >>> from parser_backend.layers.amr.notation import read
    >>> [root] = spanning_trees(read("(w / want :ARG1 (g / go :ARG0 (b / boy)) :ARG0 b)").require())
    >>> [(node.role, node.label, node.kind) for node in root.preorder()][2:]
    [(':ARG0', 'boy', 'concept'), (':ARG1', 'go', 'concept'), (':ARG0', 'boy', 'reference')]
    """
    nodes = {
        name: TreeNode(variable_id(name), each.concept, words=each.words)
        for name, each in value.instances.items()
    }
    edges = _edges(value, nodes)
    tops = [nodes[tree.variable] for tree in value.trees]
    placed, roots = set(tops), []
    for top in tops:
        top.role = ":top"
        roots.append(TreeNode(top.id, "", kind="root", children=[top]))
        postponed = _grow(top, edges, placed)
        for head, (role, target, _) in postponed:
            if target in placed:
                target.children.append(_reference(head, roles.base_of(role)))
            else:
                target.role = role
                head.children.append(target)
                placed.add(target)
                postponed += _grow(target, edges, placed)
    return roots


def _edges(value: Amr, nodes: dict[str, TreeNode]) -> dict[TreeNode, list[_Edge]]:
    edges = defaultdict(list)
    for (_, target, head, role, _), names in zip(value.sites, name_sites(value), strict=True):
        if head is None or role == ":wiki":
            continue
        above = nodes[head.variable]
        if isinstance(target, Constant):
            leaf = TreeNode(names.node, target.text, kind="constant", words=target.words)
            edges[above].append(_Edge(role, leaf))
        elif roles.is_inverse(role) and not isinstance(target, Instance):
            edges[nodes[target.variable]].append(_Edge(roles.base_of(role), above))
        else:
            edges[above].append(_Edge(role, nodes[target.variable], roles.is_inverse(role)))
    return edges


def _grow(
    start: TreeNode, edges: dict[TreeNode, list[_Edge]], placed: set[TreeNode]
) -> list[tuple[TreeNode, _Edge]]:
    """Follow the forward roles from a node, and return the inverse ones that were met."""
    postponed = []
    for node in start.preorder():
        for edge in sorted(edges.pop(node, ()), key=lambda edge: _order(edge.role)):
            if edge.is_inverted_declaration:
                postponed.append((node, edge))
            elif edge.target in placed:
                node.children.append(_reference(edge.target, edge.role))
            else:
                edge.target.role = edge.role
                node.children.append(edge.target)
                placed.add(edge.target)
    return postponed


def _order(role: str) -> tuple[str, int]:
    return roles.numbering(role) or (role, 0)


def _reference(referent: TreeNode, role: str) -> TreeNode:
    return TreeNode(referent.id, referent.label, role, "reference", referent=referent)
