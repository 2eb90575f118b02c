"""Concept identification: the best way to cut a sentence into spans that each evoke a fragment.

Candidates come from what the words evoked in training, from PropBank's rolesets, and from rules for
names, dates, numbers, negation and unseen words. A fragment combines a core, such as `teach-01`,
with a shell, such as `(person :ARG0-of _)`, so unseen fragments can be built. Semi-Markov decoding
picks the best sequence.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from math import exp

import numpy as np

from parser_backend.decoding.arrays import Floats, Integers, log_softmax
from parser_backend.decoding.spans import best_cover
from parser_backend.guidance import Guidance
from parser_backend.layers.amr.concept_graph import ConceptGraph, stem
from parser_backend.layers.amr.lexical_cues import FUNCTION_WORDS
from parser_backend.layers.amr.prediction.candidates import (
    ConceptCandidate,
    ConceptEvidence,
    candidates,
    is_address,
)
from parser_backend.layers.amr.prediction.constructions import coordinations
from parser_backend.layers.amr.prediction.graph import Concept, SketchFragment, links_of
from parser_backend.layers.amr.prediction.lexicon import (
    ADDRESS,
    NOTHING,
    AmrLabels,
    Core,
    Shell,
    entity,
)
from parser_backend.layers.amr.prediction.name_types import (
    GENERAL_TYPES,
    TYPES_BY_CLASS,
    weigh_types,
)
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.mwe.value import WEAK
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentSpan, spaced_groups

# What people have said elsewhere, as changes to the candidates for concepts and their scores.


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
        name_class = self._names.get(name, "")
        if name_class not in TYPES_BY_CLASS or guessed.kind != "name":
            return None
        fits = any(node.label in TYPES_BY_CLASS[name_class] for node in guessed.nodes)
        return None if fits else entity(GENERAL_TYPES[name_class])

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


_RELUCTANCE_TO_SKIP = 0.75
"""Taken off the score of evoking nothing: a missing concept costs its relations as well."""
_FOR_COORDINATORS = 1.25
_FOR_RARE_WORDS = 30.0
"""The same for a word that joins conjuncts, and for a content word that training hardly saw."""
_CONTENT = ("NOUN", "PROPN", "VERB", "ADJ", "ADV")


def identify_concepts(
    network: AmrNetwork, hints: ConceptHints, taken: Collection[int] = ()
) -> list[SketchFragment]:
    """Choose the concepts, in sentence order. The words in `taken` already have theirs.

    A word's probability of each candidate that covers it is a softmax of the candidates' scores.
    So the likeliest cover is the one with the highest sum of score times length.
    """
    syntax = network.syntax
    found = [
        candidate
        for candidate in candidates(syntax, network.lexicon, network.first, pruned=True)
        if not taken or candidate.core == NOTHING or set(candidate.span.places).isdisjoint(taken)
    ]
    found = hints.widen(found, taken)
    scores, shell_scores = network.concepts(found)
    rivals = candidates_by_word(found, len(syntax.words))
    hints.adjust_scores(scores, found, rivals)
    reluctance = _reluctance_to_skip(network)
    spans, listed = [each.span for each in found], scores.tolist()
    totals = [
        score * (stop - start) - reluctance[start] * (each.core == NOTHING)
        for each, (start, stop), score in zip(found, spans, listed, strict=True)
    ]
    pieces = []
    for number in best_cover(spans, totals, len(syntax.words)):
        if (chosen := found[number]).core == NOTHING:
            continue
        among = rivals[syntax.head_of(chosen.span)]
        piece = _piece(network, chosen, shell_scores[number], hints)
        _weigh(piece, chosen, [found[each] for each in among], [listed[each] for each in among])
        pieces.append(piece)
    return pieces


def _reluctance_to_skip(network: AmrNetwork) -> list[float]:
    syntax, familiar = network.syntax, network.lexicon.lemmas
    costs = [_RELUCTANCE_TO_SKIP] * len(syntax.words)
    for coordinator, _ in coordinations(syntax):
        costs[coordinator] = _FOR_COORDINATORS
    for place, (key, lemma) in enumerate(zip(syntax.keys, syntax.lemmas, strict=True)):
        is_content = syntax.word_classes[place] in _CONTENT and key not in FUNCTION_WORDS
        if is_address(key) or (is_content and lemma not in familiar):
            costs[place] = _FOR_RARE_WORDS
    return costs


def candidates_by_word(found: Sequence[ConceptCandidate], length: int) -> list[list[int]]:
    """For each word, the numbers of the candidates that cover it."""
    rivals: list[list[int]] = [[] for _ in range(length)]
    for number, candidate in enumerate(found):
        for place in range(*candidate.span):
            rivals[place].append(number)
    return rivals


def _piece(
    network: AmrNetwork, chosen: ConceptCandidate, shell_scores: Floats, hints: ConceptHints
) -> SketchFragment:
    """Build a chosen candidate's fragment: its core in the likeliest shell."""
    syntax, labels = network.syntax, network.lexicon.labels
    fitting = _fitting_shells(chosen, labels)
    shell = labels.shells[fitting[shell_scores.take(fitting).argmax()]]
    odds: list[Odds] = []
    probability = 1.0
    if chosen.core.kind == "constant" and is_address(syntax.keys[chosen.span.start]):
        shell = ADDRESS
    elif shell.nodes:
        chances = np.zeros_like(shell_scores)
        chances[fitting] = np.exp(log_softmax(shell_scores[fitting]))
        alike = labels.shells_by_shape[shell.shape]
        probability = float(chances[alike].sum())
        for names in labels.node_labels[shell.shape]:
            odds += plausible(chances[None, alike], names)
        if (
            typed := shell.typed_node
        ) is not None and ConceptEvidence.LISTED not in chosen.evidence:
            types = odds[typed] = weigh_types(odds[typed], syntax, network.first, chosen.span)
            shell = shell.with_label(typed, max(types, key=types.__getitem__)) if types else shell
    if said := hints.shell_of(chosen.span, shell):
        shell, odds, probability = said, [], 1.0
    graph, open_nodes = _fragment(shell, _as_spelled(chosen, syntax))
    words = tuple(syntax.words[place].number for place in chosen.span.places)
    place = syntax.head_of(chosen.span)
    concepts = [Concept(label, constant, words, place) for label, constant in graph.nodes]
    for concept, own in zip(concepts[1:], odds, strict=False):
        concept.odds = own
    return SketchFragment(graph, concepts, [*open_nodes], links_of(graph, concepts, probability))


@lru_cache(maxsize=2000)
def _fragment(shell: Shell, core: Core) -> tuple[ConceptGraph, Sequence[int]]:
    graph = shell.around(core)
    return graph, graph.open_nodes()


def _as_spelled(chosen: ConceptCandidate, syntax: Syntax) -> Core:
    """Keep the sentence's capitals in a name that training saw with others."""
    if chosen.core.kind != "name":
        return chosen.core
    written = " ".join(spaced_groups(syntax.words[chosen.span.start : chosen.span.stop]))
    is_same = written.lower() == chosen.core.text.lower() and not written.islower()
    return Core("name", written) if is_same else chosen.core


def _fitting_shells(chosen: ConceptCandidate, labels: AmrLabels) -> Integers:
    """List the shells for a core. A listed place keeps its type, but may stand for its people."""
    fitting = labels.shells_by_kind[chosen.core.kind]
    if ConceptEvidence.LISTED not in chosen.evidence or not chosen.shell:
        return fitting
    listed = set(labels.shells[chosen.shell].nodes)
    return np.array([n for n in fitting.tolist() if listed.issubset(labels.shells[n].nodes)])


def _weigh(
    piece: SketchFragment,
    chosen: ConceptCandidate,
    rivals: Sequence[ConceptCandidate],
    scores: list[float],
) -> None:
    """Set the probabilities of the core's nodes. Only concepts are alternatives to a concept."""
    odds: Odds = defaultdict(float)
    best = max(scores)
    weights = [exp(score - best) for score in scores]
    total = sum(weights)
    for rival, weight in zip(rivals, weights, strict=True):
        if rival.core == chosen.core or rival.core.kind == chosen.core.kind == "concept":
            odds[rival.core.text] += weight / total
    for concept in piece.concepts:
        concept.odds = concept.odds or {concept.label: odds[chosen.core.text]}
    if chosen.core.kind == "concept":
        piece.concepts[0].odds = odds
