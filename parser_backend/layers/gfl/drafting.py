"""Scores for GFL from the predicted UD tree, for a model that has no heads for GFL."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.guidance import Guidance
from parser_backend.layers.gfl.from_ud import to_fudg, words_of
from parser_backend.layers.gfl.tree import Label, Tree, normalise
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.model.network import LabelScores, Scores
from parser_backend.sentence import Sentence

_LABELS = get_args(Label)
_LEAST, _MOST = 0.55, 0.98
"""The bounds of a converted arc's probability. It stays the likeliest, and never certain."""
_FAINT = 1e-3


def drafted_arcs(scores: Scores, sentence: Sentence) -> Floats:
    """Give the log probability of each word's heads. A word that is left out is its own parent.

    A converted arc is as sure as the word's head in UD. The other arcs are ranked by how likely
    the two words are to be linked in UD, either way, since GFL turns some arcs round.
    """
    chances = np.exp(scores.arcs("ud.arcs"))
    others = chances + np.pad(chances[:, 1:].T, ((0, 0), (1, 0))) + _FAINT
    for word, (head, _) in enumerate(_converted(scores, sentence)):
        column, sure = word + 1 if head is None else head, chances[word].max().clip(_LEAST, _MOST)
        others[word, [column, word + 1]] = _FAINT
        others[word] *= (1 - sure) / others[word].sum()
        others[word, column] = _MOST if head is None else sure
    return log_softmax(np.log(others))


def drafted_labels(scores: Scores, sentence: Sentence, heads: Sequence[int]) -> LabelScores:
    """Score the labels of the arcs to these heads. An arc that the tree lacks is a plain one."""
    chances = np.full((len(heads), len(_LABELS)), _FAINT)
    for word, (head, label) in enumerate(_converted(scores, sentence)):
        chances[word, _LABELS.index(label if head == heads[word] else "_")] = 1
    return LabelScores(_LABELS, log_softmax(np.log(chances)))


def _converted(scores: Scores, sentence: Sentence) -> Tree:
    def convert() -> Tree:
        ud = predict_basic(scores.guided(Guidance()), sentence, None).value
        # The rules that name a lemma or an XPOS are for English.
        words = [replace(word, lemma="", xpos="") for word in words_of(sentence, ud)]
        return normalise(to_fudg(words))

    return scores.shared("gfl from ud", convert)
