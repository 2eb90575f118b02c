"""Concept identification: the best way to cut a sentence into spans that each evoke a fragment.

Candidates come from what the words evoked in training, from PropBank's rolesets, and from rules for
names, dates, numbers, negation and unseen words. A fragment combines a core, such as `teach-01`,
with a shell, such as `(person :ARG0-of _)`, so unseen fragments can be built. Semi-Markov decoding
picks the best sequence.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import exp

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.spans import best_cover
from parser_backend.guidance import Guidance
from parser_backend.layers.amr.concept_graph import stem
from parser_backend.layers.amr.prediction.candidates import (
    ConceptCandidate,
    ConceptEvidence,
    candidates,
)
from parser_backend.layers.amr.prediction.graph import Concept, SketchFragment, links_of
from parser_backend.layers.amr.prediction.lexicon import NOTHING, AmrLabels, Core, Shell, entity
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.mwe.value import WEAK
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentSpan, spaced_groups

# What people have said elsewhere, as changes to the candidates for concepts and their scores.


_TYPES = {"PER": "person", "ORG": "organization", "LOC": "location"}
_KINDS_OF = {
    "person": {"family", "animal"},
    "organization": {"company", "government-organization", "military", "political-party", "school"}
    | {"criminal-organization", "university", "research-institute", "team", "league", "newspaper"},
    "location": {"city", "city-district", "county", "state", "province", "territory", "country"}
    | {"local-region", "country-region", "world-region", "continent", "ocean", "sea", "lake"}
    | {"river", "island", "mountain", "planet", "facility", "building", "park", "road"},
}
_LEAD = 3.0
"""How far a candidate that people have spoken for is put ahead of its best rival."""


class ConceptHints:
    """Biases concept identification towards what people have annotated.

    It uses finished entities and multiword expressions, and the concepts that the project has used.
    """

    def __init__(self, guidance: Guidance, forms: Sequence[str], syntax: Syntax) -> None:
        self._syntax = syntax
        entities, expressions = (guidance.finished.get(name, ()) for name in ("entities", "mwe"))
        self._names = {span: label for words, label in entities if (span := self._span(words))}
        self._multiwords = [words for words, label in expressions if label != WEAK]
        self._recalled = list(guidance.memory.recall(forms))
        self._leads: dict[int, float] = {}

    def widen(
        self, found: list[ConceptCandidate], taken: Collection[int]
    ) -> list[ConceptCandidate]:
        """Add the candidates that people's annotations suggest, on words that are not `taken`."""
        if not (wanted := list(self._wanted(found))):
            return found
        numbers = {(each.span, each.core): number for number, each in enumerate(found)}
        widened = list(found)
        for span, core, lead, if_known in wanted:
            if any(place in taken for place in span.places):
                continue
            if (span, core) not in numbers:
                numbers[span, core] = len(widened)
                widened.append(ConceptCandidate(span, core))
            if if_known or numbers[span, core] >= len(found):
                self._leads[numbers[span, core]] = lead
        return widened

    def adjust_scores(
        self, scores: Floats, found: Sequence[ConceptCandidate], rivals: list[list[int]]
    ) -> None:
        """Adjust the scores of the candidates that `widen` gave."""
        for number, lead in self._leads.items():
            others = {n for place in found[number].span.places for n in rivals[place]}
            scores[number] = scores[list(others - self._leads.keys())].max() + lead

    def shell_of(self, name: ContentSpan, guessed: Shell) -> Shell | None:
        """Return the shell for a finished entity's type, if that rules out the model's guess."""
        general = _TYPES.get(self._names.get(name, ""))
        if general is None or guessed.kind != "name":
            return None
        fits = any(node.label in {general, *_KINDS_OF[general]} for node in guessed.nodes)
        return None if fits else entity(general)

    def _wanted(
        self, found: Sequence[ConceptCandidate]
    ) -> Iterator[tuple[ContentSpan, Core, float, bool]]:
        """Yield hinted candidates, each with its lead and whether known ones get that too."""
        for each in self._recalled:
            if span := self._span(each.words):
                yield span, Core("concept", each.label), _LEAD if each.is_usual else -_LEAD, False
        for words in self._multiwords:
            places = self._places(words)
            spelled = "-".join(self._syntax.lemmas[place] for place in places)
            fitting = (c for c in found if stem(c.core.text) == spelled and c.span.start in places)
            if candidate := next(fitting, None):
                yield candidate.span, candidate.core, _LEAD, True
        for span in self._names:
            name = " ".join(spaced_groups(self._syntax.words[span.start : span.stop]))
            listed = (each.core for each in found if each.span == span and each.core.kind == "name")
            yield span, next(listed, Core("name", name)), 2 * _LEAD, True

    def _span(self, words: Sequence[int]) -> ContentSpan | None:
        places = self._places(words)
        is_unbroken = places and places[-1] - places[0] < len(places)
        return ContentSpan(places[0], places[-1] + 1) if is_unbroken else None

    def _places(self, words: Sequence[int]) -> list[int]:
        return [place for place, word in enumerate(self._syntax.words) if word.number in words]


_RELUCTANCE_TO_SKIP = 0.5
"""Taken off the score of evoking nothing: a missing concept costs its relations as well."""


def identify_concepts(
    network: AmrNetwork, hints: ConceptHints, taken: Collection[int] = ()
) -> list[SketchFragment]:
    """Choose the concepts, in sentence order. The words in `taken` already have theirs.

    A word's probability of each candidate that covers it is a softmax of the candidates' scores.
    So the likeliest cover is the one with the highest sum of score times length.
    """
    syntax, labels = network.syntax, network.lexicon.labels
    found = [
        candidate
        for candidate in candidates(syntax, network.lexicon, network.first)
        if not taken or candidate.core == NOTHING or set(candidate.span.places).isdisjoint(taken)
    ]
    found = hints.widen(found, taken)
    scores, shell_scores = network.concepts(found)
    rivals = candidates_by_word(found, len(syntax.words))
    hints.adjust_scores(scores, found, rivals)
    totals = [
        score * len(each.span.places) - _RELUCTANCE_TO_SKIP * (each.core == NOTHING)
        for each, score in zip(found, scores.tolist(), strict=True)
    ]
    pieces = []
    for number in best_cover([each.span for each in found], totals, len(syntax.words)):
        if (chosen := found[number]).core == NOTHING:
            continue
        among = rivals[syntax.head_of(chosen.span)]
        piece = _piece(syntax, chosen, labels, shell_scores[number], hints)
        _weigh(piece, chosen, [found[each] for each in among], scores[among].tolist())
        pieces.append(piece)
    return pieces


def candidates_by_word(found: Sequence[ConceptCandidate], length: int) -> list[list[int]]:
    """For each word, the numbers of the candidates that cover it."""
    rivals: list[list[int]] = [[] for _ in range(length)]
    for number, candidate in enumerate(found):
        for place in candidate.span.places:
            rivals[place].append(number)
    return rivals


def _piece(
    syntax: Syntax,
    chosen: ConceptCandidate,
    labels: AmrLabels,
    shell_scores: Floats,
    hints: ConceptHints,
) -> SketchFragment:
    """Build a chosen candidate's fragment: its core in the likeliest shell."""
    is_listed = ConceptEvidence.LISTED in chosen.evidence and chosen.shell
    fitting = np.array([chosen.shell]) if is_listed else labels.shells_by_kind[chosen.core.kind]
    shell = labels.shells[fitting[shell_scores[fitting].argmax()]]
    said = hints.shell_of(chosen.span, shell)
    graph = (said or shell).around(chosen.core)
    words = tuple(syntax.words[place].number for place in chosen.span.places)
    place = syntax.head_of(chosen.span)
    concepts = [Concept(label, constant, words, place) for label, constant in graph.nodes]
    if said or len(concepts) == 1:
        return SketchFragment(graph, concepts, graph.open_nodes(), links_of(graph, concepts))
    chances = np.zeros_like(shell_scores)
    chances[fitting] = np.exp(log_softmax(shell_scores[fitting]))
    alike = labels.shells_by_shape[shell.shape]
    for node in range(len(shell.nodes)):
        names = [labels.shells[number].nodes[node].label for number in alike.tolist()]
        [concepts[1 + node].odds] = plausible(chances[None, alike], names)
    links = links_of(graph, concepts, float(chances[alike].sum()))
    return SketchFragment(graph, concepts, graph.open_nodes(), links)


def _weigh(
    piece: SketchFragment,
    chosen: ConceptCandidate,
    rivals: Sequence[ConceptCandidate],
    scores: list[float],
) -> None:
    """Set the probabilities of the core's nodes. Only concepts are alternatives to a concept."""
    odds: Odds = defaultdict(float)
    weights = [exp(score - max(scores)) for score in scores]
    for rival, weight in zip(rivals, weights, strict=True):
        if rival.core == chosen.core or rival.core.kind == chosen.core.kind == "concept":
            odds[rival.core.text] += weight / sum(weights)
    for concept in piece.concepts:
        concept.odds = concept.odds or {concept.label: odds[chosen.core.text]}
    if chosen.core.kind == "concept":
        piece.concepts[0].odds = odds
