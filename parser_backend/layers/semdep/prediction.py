"""Semantic dependencies from the model's scores.

A model that has learnt from SDP files parses as Thomson et al. (2014) do: it prunes singletons,
scores arcs, keeps deterministic labels unique and chooses a top. One that has only learnt from a
treebank gives the graph that `enhanced` describes. Lemmas and tags are those of the UD heads.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from parser_backend.decoding.arrays import Mask, sigmoid
from parser_backend.graph import ROOT, slot, word_id, word_number
from parser_backend.guidance import Decision, Guidance
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.semdep.value import TOP, Dependencies, SemdepArc, arc_slots
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.layers.ud.prediction.enhanced import (
    LABELS,
    REF,
    BasicTree,
    enhanced_graph,
    implied_arcs,
    renamed,
    without_marker,
)
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis
from parser_backend.model.arcs import Arcs, further_arcs
from parser_backend.model.guesses import DeferredGuesses, guess, plausible
from parser_backend.model.network import Scores
from parser_backend.sentence import Sentence

# Adding a model's arcs to a person's. The model's words count from 1, and 0 is the root.


Opinion = Callable[[int, int], tuple[Guess, ...]]
"""How sure the model is of the arc from a parent to a dependent, and of its label if it has one."""


def _kept_arcs(fixed: Dependencies) -> Arcs:
    return {(arc.head + 1, arc.dependent + 1): arc.label for arc in sorted(fixed.arcs)}


def _closed_arcs(fixed: Dependencies, rejected: Collection[Decision]) -> Mask:
    """The arcs that the model may not add, laid out as their scores are."""
    closed = np.zeros((len(fixed.entries), len(fixed.entries) + 1), dtype=np.bool_)
    closed[:, 0] = bool(fixed.tops)
    unattached = np.array([entry.unattached for entry in fixed.entries])
    closed[unattached] = closed[:, 1:][:, unattached] = True
    for parent, dependent in (*_kept_arcs(fixed), *_rejected_arcs(rejected, len(fixed.entries))):
        closed[dependent - 1, parent] = True
    return closed


def _extended(fixed: Dependencies, added: Arcs, opinion: Opinion) -> Prediction[Dependencies]:
    arcs = {
        ends: SemdepArc(ends[0] - 1, ends[1] - 1, label) for ends, label in added.items() if ends[0]
    }
    entries = (
        e._replace(top=True) if (0, n) in added else e for n, e in enumerate(fixed.entries, 1)
    )

    def guesses() -> Iterator[tuple[str, Guess]]:
        for ends in added:
            slots = arc_slots(arcs[ends]) if ends in arcs else (slot(word_id(ends[1] - 1), TOP),)
            yield from zip(slots, opinion(*ends), strict=False)

    value = Dependencies(tuple(entries), fixed.arcs.union(arcs.values()))
    return Prediction(value, DeferredGuesses(lambda: dict(guesses())))


def _rejected_arcs(rejected: Collection[Decision], length: int) -> Iterator[tuple[int, int]]:
    for name, head in rejected:
        node, _, attribute = name.partition(".")
        dependent, parent = word_number(node), -1 if head == ROOT else word_number(head)
        is_arc = attribute in (TOP, f"head:{head}")
        if (
            is_arc
            and dependent is not None
            and parent is not None
            and max(dependent, parent) < length
        ):
            yield parent + 1, dependent + 1


# The enhanced graph of the model's own UD tree, as semantic dependencies.
#
# A person's arc that this graph has no room for is taken for its dependent's basic arc, and the
# tree is decoded again around it. Words count from 1 here, and 0 is the root.


def _predict_enhanced(
    scores: Scores,
    sentence: Sentence,
    basic: Prediction[UdAnalysis],
    fixed: Dependencies,
    closed: Mask,
) -> Prediction[Dependencies]:
    """Predict the enhanced UD graph around `fixed`. `basic` is the unconstrained tree."""
    if fixed.attached:
        basic = predict_basic(scores, sentence, _basic_arcs(scores, sentence, basic.value, fixed))
    rows = basic.value.words
    graph = enhanced_graph(scores, rows, sentence.words)
    further = {arc.ends: arc for arc in graph.further}
    deterministic = scores.description(LABELS).deterministic
    used = {(arc.head + 1, arc.label) for arc in fixed.arcs if arc.label in deterministic}
    added = {
        (parent, word): label
        for (parent, word), label in graph.labels.items()
        if not closed[word - 1, parent] and (parent, label) not in used
    }

    def opinion(parent: int, word: int) -> tuple[Guess, ...]:
        if arc := further.get((parent, word)):
            (presence, label), bare = arc.guesses, arc.label
        else:
            presence, label = (
                basic.guesses[slot(word_id(word - 1), k)] for k in ("head", "deprel")
            )
            bare = rows[word - 1].deprel
        return presence, renamed(label, bare, added[parent, word])

    return _extended(fixed, added, opinion)


def _basic_arcs(
    scores: Scores, sentence: Sentence, free: UdAnalysis, fixed: Dependencies
) -> UdAnalysis:
    """Keep as many fixed arcs as fit in one tree, preferring those of the `free` tree."""
    tree, relations = BasicTree(free.words), set(scores.labels("ud.relations")) - {"root"}
    further = {arc.ends for arc in enhanced_graph(scores, free.words, sentence.words).further}
    further.update(implied_arcs(tree))
    wanted = {(0, top + 1): BLANK for top in fixed.tops[:1]} | dict(_kept_arcs(fixed))
    rows = [Row()] * len(free.words)
    for parent, word in sorted(wanted, key=lambda ends: ends not in tree.arcs):
        label = without_marker(wanted[parent, word], relations)
        is_basic = (parent, word) not in further and label != REF
        if is_basic and rows[word - 1].head is None and not _lies_under(rows, parent, word):
            rows[word - 1] = Row(head=parent, deprel=label if label in relations else BLANK)
    return UdAnalysis(tuple(rows))


def _lies_under(rows: list[Row], word: int | None, ancestor: int) -> bool:
    while word and word != ancestor:
        word = rows[word - 1].head
    return word == ancestor


SDP_ARCS, SDP_LABELS = "semdep.arcs", "semdep.labels"
SINGLETONS, SENSES = "semdep.singletons", "semdep.senses"
SINGLETON, ATTACHED, NO_SENSE = "singleton", "attached", BLANK

_SURELY_A_SINGLETON = 0.99


def predict(scores: Scores, sentence: Sentence, fixed: Dependencies) -> Prediction[Dependencies]:
    """Predict what `fixed` leaves open, except what a person has rejected."""
    rejected = scores.guidance.rejected
    # The UD decoder would take this layer's rejections for its own.
    scores = scores.guided(Guidance())
    closed, cleared = _closed_arcs(fixed, rejected), {name for name, _ in rejected}
    basic = predict_basic(scores, sentence, None) if scores.has("ud.arcs") else None
    if basic and not scores.has(SDP_ARCS):
        graph = _predict_enhanced(scores, sentence, basic, fixed, closed)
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
    log_odds = np.where(closed, -np.inf, scores.graph_arcs(SDP_ARCS))
    log_odds[pruned] = log_odds[:, 1:][:, pruned] = -np.inf
    found = {arc.ends: arc for arc in further_arcs(scores, SDP_LABELS, log_odds, _kept_arcs(fixed))}
    added = {ends: arc.label for ends, arc in found.items()}
    if np.isfinite(log_odds[:, 0]).any():
        added[0, int(log_odds[:, 0].argmax()) + 1] = TOP

    def opinion(parent: int, dependent: int) -> tuple[Guess, ...]:
        if parent:
            return found[parent, dependent].guesses
        return (guess({ROOT: float(sigmoid(log_odds[:, 0])[dependent - 1])}, ROOT),)

    return _extended(fixed, added, opinion)


def _senses(scores: Scores, value: Dependencies) -> Iterator[tuple[int, str, str, Guess]]:
    if scores.has(SENSES):
        labels, sense_scores = scores.word_labels(SENSES)
        odds = plausible(np.exp(sense_scores), labels)
        for word in value.attached:
            sense = labels[sense_scores[word].argmax()]
            yield word, "sense", sense, guess(odds[word], sense)
