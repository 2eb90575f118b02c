"""Supersenses from the model's scores.

A strong expression has one supersense. So the units are those that Viterbi finds under the `mwe`
head, and the two layers' predictions agree on them.
"""

from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.mwe.links import is_weak
from parser_backend.layers.mwe.prediction import Decoding
from parser_backend.layers.spans.graphing import label_slot
from parser_backend.layers.spans.iob import OUTSIDE
from parser_backend.layers.spans.prediction import consensus, guess_among
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.model import LabelScores
from parser_backend.model.guesses import DeferredGuesses


def predict(senses: LabelScores, expressions: LabelScores, fixed: Groups) -> Prediction[Groups]:
    decoding = Decoding(expressions, fixed)
    multiwords = [group for group in decoding.found if not is_weak(group)]
    taken = {word for group in (*fixed, *multiwords) for word in group.words}
    favourites = enumerate(senses.scores.argmax(axis=1).tolist())
    best = {(word,): column for word, column in favourites if word not in taken}
    best |= {words: consensus(senses, words).argmax() for words, _ in multiwords}
    labelled = (Group(words, senses.labels[column]) for words, column in best.items())
    found = [group for group in labelled if group.label != OUTSIDE]

    def guess(group: Group) -> Guess:
        chances = consensus(senses, group.words) * decoding.cohesion(group.words)
        chances *= [label != OUTSIDE for label in senses.labels]
        return guess_among(chances, senses.labels, group.label)

    guesses = DeferredGuesses(lambda: {label_slot(group): guess(group) for group in found})
    return Prediction(ordered([*fixed, *found]), guesses)
