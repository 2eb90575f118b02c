"""The probability of each arc, from the three opinions that the bundled model has."""

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.guidance import Guidance
from parser_backend.layers.gfl.from_ud.conversion import to_fudg
from parser_backend.layers.gfl.from_ud.words import words_of
from parser_backend.layers.gfl.tree import normalise
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.model import Scores
from parser_backend.sentence import Sentence

ARCS, TWEET_ARCS = "gfl.arcs", "gfl.tweet_arcs"

_AS_IN_UD = 1.4
"""Added to the score of each arc that the UD prediction has, once it is converted."""
_JOINT_TEMPERATURE = 1.5
"""The opinions share an encoder, so their agreement says less than it seems. Fitted on dev data."""


def temperature(scores: Scores) -> float:
    return _JOINT_TEMPERATURE if scores.has(TWEET_ARCS) else 1.0


def arc_probabilities(scores: Scores, sentence: Sentence) -> Floats:
    """A word that is left out is its own parent.

    A model that has learned a project's GFL has no head for tweets, and goes by its own alone.
    """
    if not scores.has(TWEET_ARCS):
        return np.exp(scores.arcs(ARCS))
    arcs = (scores.arcs(ARCS) + scores.arcs(TWEET_ARCS)) / 2
    ud = predict_basic(scores.guided(Guidance()), sentence, None).value
    for word, (head, _) in enumerate(normalise(to_fudg(words_of(sentence, ud)))):
        arcs[word, word + 1 if head is None else head] += _AS_IN_UD
    return np.exp(log_softmax(arcs))
