"""Semantic dependencies from the model's scores.

A model that has learnt from SDP files parses as Thomson et al. (2014) do: it prunes singletons,
scores arcs, keeps deterministic labels unique and chooses a top. One that has only learnt from a
treebank gives the graph that `enhanced` describes. Lemmas and tags are those of the UD heads.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from parser_backend.decoding.arrays import Mask, sigmoid
from parser_backend.graph import ROOT, slot, word_id
from parser_backend.guidance import Guidance
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.semdep.enhanced import predict_enhanced
from parser_backend.layers.semdep.extending import closed_arcs, extended, kept_arcs
from parser_backend.layers.semdep.value import TOP, Dependencies
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.layers.ud.value import BLANK
from parser_backend.model import Scores
from parser_backend.model.graphs import further_arcs
from parser_backend.model.guesses import DeferredGuesses, guess, plausible
from parser_backend.sentence import Sentence

ARCS, LABELS = "semdep.arcs", "semdep.labels"
SINGLETONS, SENSES = "semdep.singletons", "semdep.senses"
SINGLETON, ATTACHED, NO_SENSE = "singleton", "attached", BLANK

_SURELY_A_SINGLETON = 0.99


def predict(scores: Scores, sentence: Sentence, fixed: Dependencies) -> Prediction[Dependencies]:
    """Add to `fixed` whatever it leaves open, and a person has not rejected."""
    rejected = scores.guidance.rejected
    # The UD decoder would take this layer's rejections for its own.
    scores = scores.guided(Guidance())
    closed, cleared = closed_arcs(fixed, rejected), {name for name, _ in rejected}
    basic = predict_basic(scores, sentence, None) if scores.has("ud.arcs") else None
    if basic and not scores.has(ARCS):
        graph = predict_enhanced(scores, sentence, basic, fixed, closed)
    else:
        graph = _parse(scores, fixed, closed)
    proposals: list[tuple[int, str, str, Guess | None]] = [*_senses(scores, graph.value)]
    for word, row in enumerate(basic.value.words if basic else ()):
        proposals += [(word, "lemma", row.lemma, None), (word, "pos", row.xpos, None)]
    said: list[dict[str, Any]] = [{} for _ in fixed.entries]
    guesses = {}
    for word, key, proposal, sureness in proposals:
        name = slot(word_id(word), key)
        if not getattr(fixed.entries[word], key) and proposal != BLANK and name not in cleared:
            said[word][key] = proposal
            guesses.update({name: sureness} if sureness else {})
    entries = (old._replace(**new) for old, new in zip(graph.value.entries, said, strict=True))
    value = replace(graph.value, entries=tuple(entries))
    return Prediction(value, DeferredGuesses(lambda: {**graph.guesses, **guesses}))


def _parse(scores: Scores, fixed: Dependencies, closed: Mask) -> Prediction[Dependencies]:
    labels, singletons = scores.word_labels(SINGLETONS)
    pruned = np.exp(singletons[:, np.equal(labels, SINGLETON)]).sum(axis=1) >= _SURELY_A_SINGLETON
    pruned[list(fixed.attached)] = False
    log_odds = np.where(closed, -np.inf, scores.graph_arcs(ARCS))
    log_odds[pruned] = log_odds[:, 1:][:, pruned] = -np.inf
    found = {arc.ends: arc for arc in further_arcs(scores, LABELS, log_odds, kept_arcs(fixed))}
    added = {ends: arc.label for ends, arc in found.items()}
    if np.isfinite(log_odds[:, 0]).any():
        added[0, int(log_odds[:, 0].argmax()) + 1] = TOP

    def opinion(parent: int, dependent: int) -> tuple[Guess, ...]:
        if parent:
            return found[parent, dependent].guesses
        return (guess({ROOT: float(sigmoid(log_odds[:, 0])[dependent - 1])}, ROOT),)

    return extended(fixed, added, opinion)


def _senses(scores: Scores, value: Dependencies) -> Iterator[tuple[int, str, str, Guess]]:
    if scores.has(SENSES):
        labels, sense_scores = scores.word_labels(SENSES)
        odds = plausible(np.exp(sense_scores), labels)
        for word in value.attached:
            sense = labels[sense_scores[word].argmax()]
            yield word, "sense", sense, guess(odds[word], sense)
