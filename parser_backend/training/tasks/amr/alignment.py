"""A sembank's sentence as the parser should see it: aligned, and cut into fragments."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from parser_backend.layers.amr.aligner import FAINT, Aligner, Alignment
from parser_backend.layers.amr.concept_graph import ConceptGraph, ConceptNode, ConceptRelation, stem
from parser_backend.layers.amr.lexical_cues import FUNCTION_WORDS, PRONOUNS, Associations, stems
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, Core, Shell, split
from parser_backend.layers.amr.value import Amr, is_roleset
from parser_backend.model.semantic.syntax import Integers, Syntax
from parser_backend.model.semantic.words import ContentSpan, without_clitic
from parser_backend.training.datasets.amr.propbank import Roleset
from parser_backend.training.tasks.context import common

_THIRD_PERSON = ("he", "she", "it", "they")


class Piece(NamedTuple):
    """What one span evokes."""

    span: ContentSpan
    nodes: tuple[int, ...]
    core: Core
    shell: Shell


@dataclass(frozen=True)
class AlignedGraph:
    """A graph in fragments, each on a span of its sentence.

    Each mention of a pronoun is a node of its own, with the relations that are nearest to it.
    That leaves the relation stage mostly short edges. The parser merges the mentions again.
    """

    syntax: Syntax
    graph: ConceptGraph
    pieces: list[Piece]
    is_partial: bool
    """Whether the graph is still in several parts, and so says nothing of what it lacks."""

    @classmethod
    def of(cls, syntax: Syntax, value: Amr, associations: Associations) -> Self:
        graph = ConceptGraph.of(value)
        evocations = Aligner(graph, syntax.words, associations).align()
        mentions = _Mentions(syntax, graph, evocations)
        evocations = sorted([*evocations, *mentions.separate()])
        graph = ConceptGraph(tuple(mentions.nodes), tuple(mentions.relations))
        pieces = [Piece(*each, *split(graph, each.nodes)) for each in evocations]
        return cls(syntax, graph, pieces, len(value.trees) > 1)


def _steps_between(syntax: Syntax, words: Sequence[int]) -> Integers:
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
        self._steps = _steps_between(syntax, range(len(syntax.words)))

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


# The aligner's table of the words and concepts that go together.


_INFLECTED, _STATED, _RELATED = 0.9, 0.8, 0.7
_LEAST_COUNT = 2
_LEAST_SHARE = 0.25
_ENOUGH_SENTENCES = 4000
"""To find what the rules leave unaligned. A larger sembank is sampled."""


def learn_associations(
    sembank: Sequence[tuple[Syntax, Amr]], rolesets: Iterable[Roleset], known: Associations
) -> Associations:
    """Add PropBank's word families, irregular forms, stated alignments, and what is left over."""
    table = defaultdict(dict, {key: dict(strengths) for key, strengths in known.items()})

    def associate(key: str, concept: str, strength: float) -> None:
        if key.isalpha() and key not in FUNCTION_WORDS and concept not in stems(key):
            table[key][concept] = max(strength, table[key].get(concept, 0.0))

    for roleset in rolesets:
        family = [lemma for lemma, _ in (*roleset.aliases, *roleset.participants)]
        for key in [*family, *roleset.forms]:
            associate(key, stem(roleset.concept), _RELATED)
    forms = (pair for each, _ in sembank for pair in zip(each.keys, each.lemmas, strict=True))
    for key, lemma in common(forms, _LEAST_COUNT):
        associate(key, lemma, _INFLECTED)
    for syntax, value in sembank:
        for key, concept in _stated(syntax, value):
            table[key].setdefault(concept, _STATED)
    sample = sembank[:: 1 + len(sembank) // _ENOUGH_SENTENCES]
    for (key, concept), share in _left_over_together(sample, table).items():
        associate(key, concept, round(FAINT + share / 3, 2))
    return dict(table)


def _stated(syntax: Syntax, value: Amr) -> Iterator[tuple[str, str]]:
    """Yield each word that the annotation aligns with one concept, and that concept's stem."""
    nodes = [node for node in value.instances.values() if len(node.words) == 1]
    sharers = Counter(node.words for node in nodes)
    keys = {(word.number,): word.key for word in syntax.words} if nodes else {}
    for node in nodes:
        if node.words in keys and sharers[node.words] == 1:
            yield keys[node.words], stem(node.concept)


def _left_over_together(
    sembank: Sequence[tuple[Syntax, Amr]], table: Associations
) -> dict[tuple[str, str], float]:
    """For a word, the concept most regularly left unaligned with it, and how regularly (0 to 1)."""
    spare_words: Counter[str] = Counter()
    spare_concepts: Counter[str] = Counter()
    together: Counter[tuple[str, str]] = Counter()
    for syntax, value in sembank:
        graph, words = ConceptGraph.of(value), syntax.words
        evocations = Aligner(graph, words, table).align(guess=False)
        nodes = {node for evocation in evocations for node in evocation.nodes}
        places = {place for evocation in evocations for place in evocation.span.places}
        keys = {word.key for place, word in enumerate(words) if place not in places}
        concepts = {stem(node.label) for n, node in enumerate(graph.nodes) if n not in nodes}
        spare_words.update(keys)
        spare_concepts.update(concepts)
        together.update((key, concept) for key in keys for concept in concepts)
    shares = {
        (key, concept): 2 * count / (spare_words[key] + spare_concepts[concept] + 2)
        for (key, concept), count in together.items()
        if count >= _LEAST_COUNT and not concept.isdigit()
    }
    best = dict(sorted(shares, key=lambda pair: (shares[pair], pair)))
    return {pair: shares[pair] for pair in best.items() if shares[pair] >= _LEAST_SHARE}
