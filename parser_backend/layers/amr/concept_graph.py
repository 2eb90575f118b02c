"""An AMR without its variables and layout: numbered nodes, and roles between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from parser_backend.layers.amr import notation, roles
from parser_backend.layers.amr.value import (
    Amr,
    Constant,
    Instance,
    Path,
    Reference,
    lemma_of,
    unquote,
)


class ConceptNode(NamedTuple):
    """A concept, or a constant as PENMAN spells it: `-`, `3`, `"Paris"`."""

    label: str
    constant: bool = False


class ConceptRelation(NamedTuple):
    """A relation between two nodes, never inverted: `:ARG0-of` is an `:ARG0` the other way."""

    source: int
    role: str
    target: int


@dataclass(frozen=True)
class ConceptGraph:
    """A whole AMR or a fragment of one. Node 0 is its top.

    >>> graph = ConceptGraph.read("(p / person :ARG0-of (t / teach-01 :polarity -))")
    >>> [node.label for node in graph.nodes]
    ['person', 'teach-01', '-']
    >>> [tuple(relation) for relation in graph.relations]
    [(1, ':ARG0', 0), (1, ':polarity', 2)]
    """

    nodes: tuple[ConceptNode, ...]
    relations: tuple[ConceptRelation, ...] = ()

    @classmethod
    def of(cls, value: Amr) -> Self:
        """Convert an AMR, numbering its nodes in the order of the text."""
        numbers = node_numbers(value)
        nodes, relations = [], []
        for site in value.sites:
            if site.path not in numbers:
                continue
            if isinstance(site.target, Instance):
                nodes.append(ConceptNode(site.target.concept))
            elif isinstance(site.target, Constant):
                nodes.append(ConceptNode(site.target.text, constant=True))
            if site.head:
                ends = numbers[site.path[:-1]], numbers[site.path]
                is_leaf = isinstance(site.target, Constant)
                role, is_reversed = (site.role, False) if is_leaf else roles.orient(site.role)
                relations.append(ConceptRelation(ends[is_reversed], role, ends[not is_reversed]))
        return cls(tuple(nodes), tuple(relations))

    @classmethod
    def read(cls, text: str) -> Self:
        return cls.of(notation.read(text).require())

    @cached_property
    def _incident(self) -> list[list[ConceptRelation]]:
        incident: list[list[ConceptRelation]] = [[] for _ in self.nodes]
        for relation in self.relations:
            incident[relation.source].append(relation)
            incident[relation.target].append(relation)
        return incident

    def outgoing(self, node: int) -> list[ConceptRelation]:
        return [relation for relation in self._incident[node] if relation.source == node]

    def incoming(self, node: int) -> list[ConceptRelation]:
        return [relation for relation in self._incident[node] if relation.target == node]

    def neighbours(self, node: int) -> list[int]:
        return [source + target - node for source, _, target in self._incident[node]]

    def constants(self, node: int) -> dict[str, int]:
        """The constants that a node has, by role."""
        return {role: end for _, role, end in self.outgoing(node) if self.nodes[end].constant}

    def name_parts(self, node: int) -> list[int]:
        """The strings of a `name`, in order. Any other node has none."""
        if self.nodes[node].label != "name":
            return []
        parts = self.constants(node)
        numbered = {place: end for role, end in parts.items() if (place := roles.numbering(role))}
        return [numbered[place] for place in sorted(numbered)]

    def open_nodes(self) -> list[int]:
        """List the nodes that may take more relations: all but attached names and constants."""
        return [
            number
            for number, (label, constant) in enumerate(self.nodes)
            if not ((constant or label == "name") and self.incoming(number))
        ]

    def fragment(self, members: Sequence[int]) -> "ConceptGraph":
        """Return the subgraph on these nodes, numbered in this order."""
        numbers = {node: number for number, node in enumerate(members)}
        relations = {
            ConceptRelation(numbers[source], role, numbers[target])
            for member in members
            for source, role, target in self.outgoing(member)
            if target in numbers
        }
        return ConceptGraph(tuple(self.nodes[node] for node in members), tuple(sorted(relations)))


def stem(label: str) -> str:
    """Strip the sense number and quotes from a label, and lower its case.

    >>> stem("find-out-03"), stem('"Paris"'), stem("-")
    ('find-out', 'paris', '-')
    """
    return lemma_of(unquote(label)).lower()


def node_numbers(value: Amr) -> dict[Path, int]:
    """Map each site's path to its node number. A `:wiki` has none, since no word evokes it."""
    numbers: dict[Path, int] = {}
    declared: dict[str, int] = {}
    for path, target, _, role, _ in value.sites:
        if isinstance(target, Instance):
            declared.setdefault(target.variable, len(numbers))
        if isinstance(target, Instance) or (isinstance(target, Constant) and role != ":wiki"):
            numbers[path] = len(numbers)
    for path, target, *_ in value.sites:
        if isinstance(target, Reference) and target.variable in declared:
            numbers[path] = declared[target.variable]
    return numbers
