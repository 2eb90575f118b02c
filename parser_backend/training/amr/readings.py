"""A sembank's sentence as the parser should see it: aligned, and cut into fragments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from parser_backend.layers.amr.aligner import Aligner, Alignment
from parser_backend.layers.amr.concept_graph import ConceptGraph, ConceptNode, ConceptRelation
from parser_backend.layers.amr.lexical_cues import PRONOUNS, Associations
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, Core, Shell, split
from parser_backend.layers.amr.value import is_roleset
from parser_backend.model.semantic.syntax import Integers, Syntax
from parser_backend.model.semantic.words import ContentSpan, without_clitic

_THIRD_PERSON = ("he", "she", "it", "they")


class Piece(NamedTuple):
    """What one span evokes."""

    span: ContentSpan
    nodes: tuple[int, ...]
    core: Core
    shell: Shell


@dataclass(frozen=True)
class Reading:
    """Each mention of a pronoun is a node of its own, with the relations that are nearest to it.

    That leaves the relation stage mostly short edges. The parser merges the mentions again.
    """

    syntax: Syntax
    graph: ConceptGraph
    pieces: list[Piece]
    certain: frozenset[int] | None = None
    """For a corpus that is no sembank, the words whose concepts and core roles it annotates."""

    @classmethod
    def of(cls, syntax: Syntax, graph: ConceptGraph, associations: Associations) -> Self:
        evocations = Aligner(graph, syntax.words, associations).align()
        mentions = _Mentions(syntax, graph, evocations)
        evocations = sorted([*evocations, *mentions.separate()])
        graph = ConceptGraph(tuple(mentions.nodes), tuple(mentions.relations))
        return cls(syntax, graph, [Piece(*each, *split(graph, each.nodes)) for each in evocations])


def steps_between(syntax: Syntax, words: Sequence[int]) -> Integers:
    """For each pair of these words, the length of the path between them in the tree."""
    places = np.array(words, dtype=np.int64)
    depths = syntax.depths[places]
    return depths[:, None] + depths - 2 * syntax.shared_depths(places)


class _Mentions:
    def __init__(self, syntax: Syntax, graph: ConceptGraph, evocations: list[Alignment]) -> None:
        self.nodes, self.relations = list(graph.nodes), list(graph.relations)
        self._keys = syntax.keys
        self._taken = {place for span, _ in evocations for place in span.places}
        self._words = {node: syntax.head_of(span) for span, nodes in evocations for node in nodes}
        self._steps = steps_between(syntax, range(len(syntax.words)))

    def separate(self) -> Iterator[Alignment]:
        """Give a node to each pronoun that has none, if it can take over a relation."""
        for word, key in enumerate(self._keys):
            pronoun = PRONOUNS.get(without_clitic(key))
            if not pronoun or word in self._taken or not self._words:
                continue
            mention = len(self.nodes)
            twins = [node for node in self._words if self.nodes[node].label == pronoun]
            moves = [move for twin in twins for move in self._nearer(twin, word)]
            if not twins and pronoun in _THIRD_PERSON:
                moves = self._antecedent_moves(word)
                self.relations += [ConceptRelation(mention, COREFERENCE, node) for _, node in moves]
            for number, node in moves:
                source, role, target = self.relations[number]
                ends = (mention, target) if source == node else (source, mention)
                self.relations[number] = ConceptRelation(ends[0], role, ends[1])
            if moves:
                self.nodes.append(ConceptNode(pronoun))
                self._words[mention] = word
                yield Alignment(ContentSpan(word, word + 1), (mention,))

    def _nearer(self, node: int, word: int) -> list[tuple[int, int]]:
        """The numbers of a node's relations whose other end is nearer to `word`, if not all are."""
        others = {
            number: self._words[source + target - node]
            for number, (source, role, target) in enumerate(self.relations)
            if node in (source, target) and role != COREFERENCE
        }
        steps, own = self._steps, self._words[node]
        nearer = [number for number, end in others.items() if steps[end, word] < steps[end, own]]
        return [(number, node) for number in nearer if len(nearer) < len(others)]

    def _antecedent_moves(self, word: int) -> list[tuple[int, int]]:
        """The re-entrancy, if any, that the pronoun's own head has into some nominal."""
        moves = [
            (number, node)
            for node in self._words
            if not is_roleset(self.nodes[node].label) and self.nodes[node].label not in PRONOUNS
            for number, _ in self._nearer(node, word)
            if self.relations[number].target == node
            and self._steps[self._words[self.relations[number].source], word] == 1
        ]
        return moves[:1]
