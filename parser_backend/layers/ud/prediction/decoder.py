"""The best rows for a sentence, given what a person has fixed and what repair has banned."""

from collections.abc import Collection, Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.repair import Candidate
from parser_backend.decoding.trees import NoTreeError, best_tree, crossing_cost, tree_score
from parser_backend.layers.ud.prediction.faults import Ban, faulty_words, mark_split_words, suspects
from parser_backend.layers.ud.prediction.from_gfl import expected_arcs
from parser_backend.layers.ud.prediction.guesses import Evidence
from parser_backend.layers.ud.prediction.morphology import reading_scores
from parser_backend.layers.ud.value import BLANK, Row
from parser_backend.model import LabelScores, Scores
from parser_backend.model.arcs import rejected_arcs
from parser_backend.sentence import Sentence

Rows = tuple[Row, ...]

_UNSAID = Row()
_AS_IN_GFL = 5.0
"""Added to the score of an arc that a finished GFL annotation speaks for."""


class Decoder:
    def __init__(self, scores: Scores, sentence: Sentence, fixed: Sequence[Row]) -> None:
        self._scores = scores
        self._sentence = sentence
        self._fixed = fixed
        self._lemmas = scores.lemmas(sentence.words)
        self._inventory, self._readings = reading_scores(scores, fixed)
        self._arcs = _within_fixed(self._guided(scores.arcs("ud.arcs")), fixed)
        self._crossing_cost = crossing_cost(any(row.head is not None for row in fixed))
        self._deprels = scores.labels("ud.relations")
        self._relations_by_tree: dict[tuple[int, ...], Floats] = {}

    def decode(self, bans: Collection[Ban]) -> Candidate[Rows, Ban] | None:
        """None if no tree is left."""
        arcs = self._without(bans, "head", self._arcs)
        try:
            tree = best_tree(arcs, single_root=True, crossing_cost=self._crossing_cost)
        except NoTreeError:
            return None
        relations = self._without(bans, "deprel", self._relations(tuple(tree)))
        readings = self._without(bans, "upos", self._readings)
        rows = self._rows(readings, tree, relations)
        score = tree_score(arcs, tree) + readings.max(axis=1).sum() + relations.max(axis=1).sum()
        faulty = faulty_words(rows, self._sentence)
        by_column = {"head": arcs, "deprel": relations, "upos": readings}
        remedies = {
            ban: self._least_cost(ban, by_column[ban.column][ban.word])
            for word in faulty
            for ban in suspects(word, rows)
            if ban not in bans and getattr(self._fixed[ban.word], ban.column) in (None, BLANK)
        }
        return Candidate(rows, score, len(faulty), remedies)

    def evidence(self, rows: Rows) -> Evidence:
        relations = self._relations(tuple(row.head or 0 for row in rows))
        labelled = LabelScores(self._deprels, relations)
        return Evidence(self._lemmas, self._inventory, self._readings, self._arcs, labelled)

    def _guided(self, arcs: Floats) -> Floats:
        guidance = self._scores.guidance
        if gfl := guidance.finished.get("gfl"):
            upos = [self._inventory.readings[n].upos for n in self._readings.argmax(axis=1)]
            arcs += _AS_IN_GFL * expected_arcs(gfl, self._sentence, upos, arcs)
        for word, parent in rejected_arcs(guidance, len(arcs)):
            arcs[word, parent] = -np.inf
        return arcs

    def _relations(self, tree: tuple[int, ...]) -> Floats:
        """The scores of the labels on a tree, where `root` is for the root's arc and no other."""
        if tree not in self._relations_by_tree:
            scores = self._scores.arc_labels("ud.relations", tree, "ud.arcs").scores
            word, label = tree.index(0), self._deprels.index("root")
            scores[word] = scores[:, label] = -np.inf
            scores[word, label] = 0
            self._relations_by_tree[tree] = log_softmax(scores)
        return self._relations_by_tree[tree]

    def _without(self, bans: Collection[Ban], column: str, scores: Floats) -> Floats:
        for ban in bans:
            if ban.column == column:
                scores = scores.copy()
                scores[ban.word, self._banned(ban)] = -np.inf
        return scores

    def _least_cost(self, ban: Ban, scores: Floats) -> float:
        others = np.delete(scores, self._banned(ban))
        return float(scores.max() - others.max(initial=-np.inf))

    def _banned(self, ban: Ban) -> list[int]:
        if ban.column == "upos":
            return self._inventory.word_classes.get(ban.value, [])
        return [int(ban.value) if ban.column == "head" else self._deprels.index(ban.value)]

    def _rows(self, readings: Floats, tree: Sequence[int], relations: Floats) -> Rows:
        lemmas = (max(odds, key=odds.__getitem__) for odds in self._lemmas)
        chosen = (self._inventory.readings[column] for column in readings.argmax(axis=1).tolist())
        deprels = (self._deprels[column] for column in relations.argmax(axis=1).tolist())
        cells = zip(lemmas, chosen, tree, deprels, strict=True)
        rows = [Row(lemma, r.upos, r.xpos, r.feats, head, label) for lemma, r, head, label in cells]
        if self._fixed.count(_UNSAID) == len(rows):
            return tuple(mark_split_words(rows))
        # A relation that a person gave counts in telling which words are pieces of another.
        pairs = zip(self._fixed, rows, strict=True)
        rows = [
            row if said.deprel == BLANK else row._replace(deprel=said.deprel) for said, row in pairs
        ]
        return tuple(map(_completed, self._fixed, mark_split_words(rows)))


def _within_fixed(arcs: Floats, fixed: Sequence[Row]) -> Floats:
    """Forbid the arcs that a fixed head or a fixed relation rules out."""
    for word, row in enumerate(fixed):
        head = 0 if row.head is None and row.deprel == "root" else row.head
        if head is not None:
            arcs[word] = np.where(np.arange(len(fixed) + 1) == head, 0, -np.inf)
        elif row.deprel != BLANK:
            arcs[word, 0] = -np.inf
    return arcs


def _completed(said: Row, predicted: Row) -> Row:
    if said == _UNSAID:
        return predicted
    blanks = (name for name, cell in zip(Row._fields, said, strict=True) if cell in (None, BLANK))
    return said._replace(**{name: getattr(predicted, name) for name in blanks})
