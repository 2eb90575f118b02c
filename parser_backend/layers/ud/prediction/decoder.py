"""The best rows for a sentence, given what a person has fixed and what repair has banned."""

from collections.abc import Collection, Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.marginals import arc_marginals
from parser_backend.decoding.repair import Candidate
from parser_backend.decoding.trees import NoTreeError, best_tree, tree_score
from parser_backend.graph import ROOT, slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.ud.prediction.faults import Ban, find_faults, mark_split_words
from parser_backend.layers.ud.prediction.morphology import lemma_odds, reading_scores
from parser_backend.layers.ud.value import BLANK, Row
from parser_backend.model import LabelScores, Scores
from parser_backend.model.guesses import guess, plausible
from parser_backend.sentence import Sentence

Rows = tuple[Row, ...]

_UNSAID = Row()


class Decoder:
    def __init__(self, scores: Scores, sentence: Sentence, fixed: Sequence[Row]) -> None:
        self._scores = scores
        self._sentence = sentence
        self._fixed = fixed
        self._lemmas = lemma_odds(scores, sentence.words)
        self._inventory, self._readings = reading_scores(scores, fixed)
        self._arcs = _within_fixed(scores.arcs("ud.arcs"), fixed)
        self._relations_by_tree: dict[tuple[int, ...], LabelScores] = {}

    def decode(self, bans: Collection[Ban]) -> Candidate[Rows, Ban] | None:
        """None if no tree is left, or if a ban is on something that is fixed."""
        if any(getattr(self._fixed[b.word], b.column) not in (None, BLANK) for b in bans):
            return None
        arcs, readings = self._arcs.copy(), self._readings.copy()
        for word, column, value in bans:
            if column == "head":
                arcs[word, int(value)] = -np.inf
            elif column == "upos":
                readings[word, self._inventory.word_classes == value] = -np.inf
        try:
            tree = best_tree(arcs, single_root=True)
        except NoTreeError:
            return None
        labels, relations = self._relations(tuple(tree))
        relations = relations.copy()
        for word, column, value in bans:
            if column == "deprel":
                relations[word, labels.index(value)] = -np.inf
        score = tree_score(arcs, tree) + readings.max(axis=1).sum() + relations.max(axis=1).sum()
        deprels = [labels[column] for column in relations.argmax(axis=1).tolist()]
        rows = self._rows(readings, tree, deprels)
        return Candidate(rows, score, find_faults(rows, self._sentence))

    def guesses(self, rows: Rows) -> dict[str, Guess]:
        """The model's odds for each cell that it filled."""
        nodes = [ROOT, *map(word_id, range(len(rows)))]
        labels, relations = self._relations(tuple(row.head or 0 for row in rows))
        readings = np.exp(self._readings)
        odds = {name: plausible(readings, each) for name, each in self._inventory.columns.items()}
        odds["lemma"] = self._lemmas
        odds["deprel"] = plausible(np.exp(relations), labels)
        heads = plausible(arc_marginals(self._arcs, single_root=True), nodes)
        guesses = {}
        for word, (node, row, said) in enumerate(zip(nodes[1:], rows, self._fixed, strict=True)):
            if said.head is None:
                guesses[slot(node, "head")] = guess(heads[word], nodes[row.head or 0])
            for column, column_odds in odds.items():
                if getattr(said, column) == BLANK:
                    guesses[slot(node, column)] = guess(column_odds[word], getattr(row, column))
        return guesses

    def _relations(self, tree: tuple[int, ...]) -> LabelScores:
        """The scores of the labels on a tree, where `root` is for the root's arc and no other."""
        if tree not in self._relations_by_tree:
            labels, scores = self._scores.arc_labels("ud.relations", tree)
            scores[:, labels.index("root")] = -np.inf
            scores[tree.index(0)] = -np.inf
            scores[tree.index(0), labels.index("root")] = 0
            self._relations_by_tree[tree] = LabelScores(labels, log_softmax(scores))
        return self._relations_by_tree[tree]

    def _rows(self, readings: Floats, tree: Sequence[int], deprels: Sequence[str]) -> Rows:
        chosen = (self._inventory.readings[column] for column in readings.argmax(axis=1).tolist())
        rows = [
            Row(max(lemmas, key=lemmas.__getitem__), *reading, head, deprel)
            for lemmas, reading, head, deprel in zip(
                self._lemmas, chosen, tree, deprels, strict=True
            )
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
