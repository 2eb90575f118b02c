"""Giving nodes spans of their own: the strongest evidence first, and in doubt the nearest."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from parser_backend.layers.amr.aligning.concepts import ConceptGraph
from parser_backend.layers.amr.aligning.cues import PRONOUNS
from parser_backend.layers.amr.aligning.matching import Match
from parser_backend.model.semantic.words import Span

_SECOND_HAND = 0.3
"""How much a neighbour's neighbour counts beside a neighbour."""


class Anchors:
    """The span of each node that has one. No two spans overlap."""

    def __init__(self, graph: ConceptGraph) -> None:
        self._graph = graph
        self.spans: dict[int, Span] = {}
        self._taken: set[int] = set()

    def is_free(self, span: Span) -> bool:
        return self._taken.isdisjoint(span.places)

    def place(self, node: int, span: Span) -> None:
        self.spans[node] = span
        self._taken.update(span.places)

    def choose(self, matches: Mapping[int, Sequence[Match]]) -> None:
        """Anchor as many of these nodes as can be."""
        strengths = {match.strength for found in matches.values() for match in found}
        for strength in sorted(strengths, reverse=True):
            options = {
                node: spans
                for node, found in matches.items()
                if node not in self.spans
                and (spans := [span for each, span in found if each == strength])
            }
            # Nodes with one option go first, and then guide those with several.
            for node in sorted(options, key=lambda node: len(options[node])):
                self._settle(node, options[node])
        self._reconsider(matches)

    def remoteness(self, node: int, span: Span) -> float:
        """How far a span lies from the words of the nodes around this one."""
        total = 0.0
        for neighbour in self._graph.neighbours(node):
            known = neighbour in self.spans
            total += self._gap(neighbour, span)
            beyond = (each for each in self._graph.neighbours(neighbour) if each != node)
            total += sum(self._gap(each, span) for each in beyond) * (_SECOND_HAND if known else 1)
        return total

    def _gap(self, node: int, span: Span) -> float:
        other = self.spans.get(node)
        return abs(other.start - span.start) ** 0.7 if other else 0.0

    def _settle(self, node: int, options: Sequence[Span]) -> None:
        if free := [span for span in options if self.is_free(span)]:
            label = self._graph.nodes[node].label
            # Later mentions of a pronoun refer back to the first.
            first = label in PRONOUNS and len(self._graph.incoming(node)) > 1
            nearest = first or len(free) == 1
            self.place(
                node, free[0] if nearest else min(free, key=lambda s: self.remoteness(node, s))
            )

    def _reconsider(self, matches: Mapping[int, Sequence[Match]]) -> None:
        """Early choices were made before the neighbours had their places: move and swap."""
        rivals = {}
        for node, found in matches.items():
            if node in self.spans and len(found) > 1:
                least = max(each for each, span in found if span == self.spans[node])
                rivals[node] = [span for each, span in found if each >= least]
        for node, options in rivals.items():
            self._taken.difference_update(self.spans.pop(node).places)
            self._settle(node, options)
        for first, second in combinations(rivals, 2):
            if self.spans[first] in rivals[second] and self.spans[second] in rivals[first]:
                before = self._strain(first, second)
                self._swap(first, second)
                if self._strain(first, second) >= before:
                    self._swap(first, second)

    def _strain(self, *nodes: int) -> float:
        return sum(self.remoteness(node, self.spans[node]) for node in nodes)

    def _swap(self, first: int, second: int) -> None:
        self.spans[first], self.spans[second] = self.spans[second], self.spans[first]
