"""Concept identification: the best way to cut a sentence into spans that each evoke a fragment."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import exp

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.spans import best_cover
from parser_backend.layers.amr.prediction.candidates import Candidate, candidates
from parser_backend.layers.amr.prediction.evidence import Evidence
from parser_backend.layers.amr.prediction.fragments import NOTHING
from parser_backend.layers.amr.prediction.hints import Hints
from parser_backend.layers.amr.prediction.lexicon import Labels
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.amr.prediction.sketch import Concept, Piece, links_of
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.semantic.syntax import Syntax

_RELUCTANCE_TO_SKIP = 0.5
"""Taken off the score of evoking nothing: a missing concept costs its relations as well."""


def identify_concepts(
    network: AmrNetwork, hints: Hints, taken: Collection[int] = ()
) -> list[Piece]:
    """In the order of the sentence. The visible words in `taken` are accounted for already.

    A word's probability of each candidate that covers it is a softmax of the candidates' scores.
    So the likeliest cover is the one with the highest sum of score times length.
    """
    syntax, labels = network.syntax, network.lexicon.labels
    found = [
        candidate
        for candidate in candidates(syntax, network.lexicon)
        if not taken or candidate.core == NOTHING or set(candidate.span.places).isdisjoint(taken)
    ]
    found = hints.widen(found, taken)
    scores, shell_scores = network.concepts(found)
    rivals = rivals_by_word(found, len(syntax.words))
    hints.sway(scores, found, rivals)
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


def rivals_by_word(found: Sequence[Candidate], length: int) -> list[list[int]]:
    """For each word, the numbers of the candidates that cover it."""
    rivals: list[list[int]] = [[] for _ in range(length)]
    for number, candidate in enumerate(found):
        for place in candidate.span.places:
            rivals[place].append(number)
    return rivals


def _piece(
    syntax: Syntax, chosen: Candidate, labels: Labels, shell_scores: Floats, hints: Hints
) -> Piece:
    """The core in its likeliest shell."""
    is_listed = Evidence.LISTED in chosen.evidence and chosen.shell
    fitting = np.array([chosen.shell]) if is_listed else labels.shells_by_kind[chosen.core.kind]
    shell = labels.shells[fitting[shell_scores[fitting].argmax()]]
    said = hints.shell_of(chosen.span, shell)
    graph = (said or shell).around(chosen.core)
    words = tuple(syntax.words[place].number for place in chosen.span.places)
    place = syntax.head_of(chosen.span)
    concepts = [Concept(label, constant, words, place) for label, constant in graph.nodes]
    if said or len(concepts) == 1:
        return Piece(graph, concepts, graph.open_nodes(), links_of(graph, concepts))
    chances = np.zeros_like(shell_scores)
    chances[fitting] = np.exp(log_softmax(shell_scores[fitting]))
    alike = labels.shells_by_shape[shell.shape]
    for node in range(len(shell.nodes)):
        names = [labels.shells[number].nodes[node].label for number in alike.tolist()]
        [concepts[1 + node].odds] = plausible(chances[None, alike], names)
    links = links_of(graph, concepts, float(chances[alike].sum()))
    return Piece(graph, concepts, graph.open_nodes(), links)


def _weigh(
    piece: Piece, chosen: Candidate, rivals: Sequence[Candidate], scores: list[float]
) -> None:
    """Give the core's nodes their odds. Only a concept can take the place of a concept."""
    odds: Odds = defaultdict(float)
    weights = [exp(score - max(scores)) for score in scores]
    for rival, weight in zip(rivals, weights, strict=True):
        if rival.core == chosen.core or rival.core.kind == chosen.core.kind == "concept":
            odds[rival.core.text] += weight / sum(weights)
    for concept in piece.concepts:
        concept.odds = concept.odds or {concept.label: odds[chosen.core.text]}
    if chosen.core.kind == "concept":
        piece.concepts[0].odds = odds
