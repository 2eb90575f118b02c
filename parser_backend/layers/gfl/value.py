"""The value of the GFL layer: a FUDG analysis.

A node is identified by what it holds, so spelling and order do not affect equality.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

MAX_DEPTH = 30
"""How deep fudge expressions and coordinations may nest."""


class Lexical(NamedTuple):
    """A word, or the words of a multiword in sentence order."""

    words: tuple[int, ...]

    @property
    def parts(self) -> frozenset["Node"]:
        return frozenset()


class Fudge(NamedTuple):
    """A fudge expression: nodes whose tops form a connected piece of the tree.

    `top` is the highest, if stated.
    """

    members: frozenset["Node"]
    top: "Node | None" = None

    @property
    def parts(self) -> frozenset["Node"]:
        return self.members


class Coordination(NamedTuple):
    conjuncts: frozenset["Node"]
    coordinators: frozenset["Node"] = frozenset()

    @property
    def parts(self) -> frozenset["Node"]:
        return self.conjuncts | self.coordinators

    @property
    def head(self) -> "Node":
        """The part that stands for the whole in a tree: the first coordinator, else conjunct."""
        return min(self.coordinators or self.conjuncts, key=position)


Node: TypeAlias = Lexical | Fudge | Coordination
Link: TypeAlias = frozenset[Node]
"""Two nodes that corefer."""

ROOT = Lexical(())


class GflArc(NamedTuple):
    head: Node
    dependent: Node


@dataclass(frozen=True)
class GflAnalysis:
    """The nodes, arcs and anaphoric links of a GFL annotation. Build one with `of`."""

    nodes: frozenset[Node] = frozenset()
    arcs: frozenset[GflArc] = frozenset()
    links: frozenset[Link] = frozenset()

    @classmethod
    def of(
        cls, nodes: Iterable[Node] = (), arcs: Iterable[GflArc] = (), links: Iterable[Link] = ()
    ) -> Self:
        """Build an analysis whose `nodes` are all those named here and their parts, but the root.

        >>> GflAnalysis.of(arcs=[GflArc(ROOT, word(1))]).lexicals
        (Lexical(words=(1,)),)
        """
        arcs, links = frozenset(arcs), frozenset(links)
        waiting = [*nodes, *(end for pair in (*arcs, *links) for end in pair)]
        found: set[Node] = set()
        while waiting:
            if (node := waiting.pop()) not in found:
                found.add(node)
                waiting.extend(node.parts)
        return cls(frozenset(found - {ROOT}), arcs, links)

    @cached_property
    def lexicals(self) -> tuple[Lexical, ...]:
        """The words and multiwords, in sentence order."""
        return tuple(sorted(node for node in self.nodes if isinstance(node, Lexical)))

    @property
    def ordered_links(self) -> list[list[Node]]:
        """The links and their ends, in sentence order."""
        return sorted(map(in_order, self.links), key=lambda ends: [*map(position, ends)])

    def lexical_at(self, number: int) -> Lexical:
        """The node that holds a word, or would hold it if the word were mentioned."""
        return next((node for node in self.lexicals if number in node.words), word(number))


def word(number: int) -> Lexical:
    return Lexical((number,))


def words_of(node: Node) -> tuple[int, ...]:
    """The words of a node and of its parts, in sentence order."""
    if isinstance(node, Lexical):
        return node.words
    return tuple(sorted({number for part in node.parts for number in words_of(part)}))


def depth(node: Node) -> int:
    """Return how deeply a node's parts nest: 0 for a lexical node."""
    return max((depth(part) + 1 for part in node.parts), default=0)


def position(node: Node) -> tuple[tuple[int, ...], str]:
    """A key that sorts nodes in sentence order, and never ties."""
    return words_of(node), "" if isinstance(node, Lexical) else _shape(node)


def in_order(nodes: Iterable[Node]) -> list[Node]:
    return sorted(nodes, key=position)


def _shape(node: Node) -> str:
    if isinstance(node, Lexical):
        return str(node.words)
    marked = {node.top} if isinstance(node, Fudge) else node.coordinators
    shapes = sorted(_shape(part) + "*" * (part in marked) for part in node.parts)
    return f"{type(node).__name__}({' '.join(shapes)})"
