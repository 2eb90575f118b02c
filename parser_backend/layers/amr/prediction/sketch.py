"""An AMR while it is being put together: a graph with no variables and no layout yet."""

from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from parser_backend.layers.amr.aligning.concepts import ConceptGraph
from parser_backend.layers.amr.value import Instance, Words
from parser_backend.model.guesses import Odds


@dataclass(eq=False)
class Concept:
    """A node, which may be a constant. Two nodes with one label are still two."""

    label: str
    constant: bool = False
    words: Words = ()
    place: int = 0
    """The visible word that it hangs on."""
    odds: Odds = field(default_factory=dict)
    written: Instance | None = None
    """What a person wrote, if it is theirs."""
    inside: list["Concept"] = field(default_factory=list)
    """The instances that they declared in its branches, in order."""
    parents: dict["Concept", float] = field(default_factory=dict)
    """For each likely neighbour, the probability that it is the way to the top."""


class Link(NamedTuple):
    """A relation, never inverted. One that is part of a fragment has an infinite `score`."""

    source: Concept
    role: str
    target: Concept
    score: float = inf
    odds: tuple[tuple[str, float], ...] = ()
    """For the roles from the source to the target."""


class Piece(NamedTuple):
    """Nodes that are connected already: the fragment of a span, or a tree that a person wrote."""

    graph: ConceptGraph
    concepts: list[Concept]
    """One for each node of `graph`."""
    open_nodes: list[int]
    """Those that may take further relations."""
    links: list[Link]

    @property
    def place(self) -> int:
        return self.concepts[self.open_nodes[0]].place

    @property
    def is_constant(self) -> bool:
        return all(self.concepts[node].constant for node in self.open_nodes)


class Sketch(NamedTuple):
    top: Concept
    links: list[Link]


def links_of(graph: ConceptGraph, concepts: list[Concept], probability: float = 1.0) -> list[Link]:
    return [
        Link(concepts[source], role, concepts[target], odds=((role, probability),))
        for source, role, target in graph.relations
    ]
