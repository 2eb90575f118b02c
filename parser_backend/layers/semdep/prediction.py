"""Semantic dependencies from the model's scores.

A model that has learnt from SDP files parses as Thomson et al. (2014) do: it prunes singletons,
scores arcs, keeps deterministic labels unique and chooses a top. One that has only learnt from a
treebank gives the enhanced graph of its own UD tree.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from parser_backend.decoding.arrays import sigmoid
from parser_backend.graph import ROOT, slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.semdep.graphing import arc_slots
from parser_backend.layers.semdep.value import TOP, Arc, Dependencies
from parser_backend.layers.ud.prediction import enhancing, predict_basic
from parser_backend.model import Scores
from parser_backend.model.graphs import ScoredArc, further_arcs
from parser_backend.model.guesses import guess, plausible
from parser_backend.sentence import Sentence

ARCS, LABELS = "semdep.arcs", "semdep.labels"
SINGLETONS, SENSES = "semdep.singletons", "semdep.senses"
SINGLETON, ATTACHED, NO_SENSE = "singleton", "attached", "_"

_SURELY_A_SINGLETON = 0.99


def predict(scores: Scores, sentence: Sentence, fixed: Dependencies) -> Prediction[Dependencies]:
    """Add arcs and senses to `fixed`, and a top if it has none."""
    found = (
        _semantic_arcs(scores, fixed) if scores.has(ARCS) else _enhanced(scores, sentence, fixed)
    )
    entries, arcs, guesses = list(fixed.entries), set(fixed.arcs), {}
    for parent, dependent, label, probability, label_guess in found:
        node, head = word_id(dependent - 1), word_id(parent - 1) if parent else ROOT
        presence = guess({head: probability}, head)
        if parent:
            arcs.add(arc := Arc(parent - 1, dependent - 1, label))
            guesses.update(zip(arc_slots(arc), (presence, label_guess), strict=True))
        else:
            entries[dependent - 1] = entries[dependent - 1]._replace(top=True)
            guesses[slot(node, TOP)] = presence
    value = Dependencies(tuple(entries), frozenset(arcs))
    for word, sense, sense_guess in _senses(scores, value) if scores.has(SENSES) else ():
        entries[word] = entries[word]._replace(sense=sense)
        guesses[slot(word_id(word), "sense")] = sense_guess
    return Prediction(replace(value, entries=tuple(entries)), guesses)


def _semantic_arcs(scores: Scores, fixed: Dependencies) -> list[ScoredArc]:
    log_odds = scores.graph_arcs(ARCS)
    labels, singletons = scores.word_labels(SINGLETONS)
    pruned = np.exp(singletons[:, np.equal(labels, SINGLETON)]).sum(axis=1) >= _SURELY_A_SINGLETON
    pruned[list(fixed.attached)] = False
    pruned |= [entry.unattached for entry in fixed.entries]
    log_odds[pruned] = log_odds[:, 1:][:, pruned] = -np.inf
    kept = {(arc.head + 1, arc.dependent + 1): arc.label for arc in fixed.arcs}
    arcs = further_arcs(scores, LABELS, log_odds, kept)
    if fixed.tops or pruned.all():
        return arcs
    top = int(log_odds[:, 0].argmax())
    return [*arcs, ScoredArc(0, top + 1, "", float(sigmoid(log_odds[:, 0])[top]), Guess(1.0))]


def _enhanced(scores: Scores, sentence: Sentence, fixed: Dependencies) -> Iterator[ScoredArc]:
    rows = predict_basic(scores, sentence, None).value.words
    deterministic = scores.description(enhancing.LABELS).deterministic
    used = {(arc.head, arc.label) for arc in fixed.arcs if arc.label in deterministic}
    joined = {arc.ends for arc in fixed.arcs}
    for arc in enhancing.enhanced_arcs(scores, rows, sentence.words):
        head, dependent = arc.parent - 1, arc.dependent - 1
        if head < 0:
            is_settled = bool(fixed.tops)
        else:
            is_settled = (head, dependent) in joined or (head, arc.label) in used
            is_settled |= fixed.entries[head].unattached
        if not is_settled and not fixed.entries[dependent].unattached:
            yield arc


def _senses(scores: Scores, value: Dependencies) -> Iterator[tuple[int, str, Guess]]:
    labels, sense_scores = scores.word_labels(SENSES)
    odds = plausible(np.exp(sense_scores), labels)
    for word in sorted(value.attached):
        sense = labels[sense_scores[word].argmax()]
        if sense != NO_SENSE and not value.entries[word].sense:
            yield word, sense, guess(odds[word], sense)
