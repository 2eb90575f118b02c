"""Supersenses from the model's scores.

A strong expression has one supersense. So the units are those of the sentence's finished `mwe`
annotation, or else those that Viterbi finds under the `mwe` head, as that layer's prediction does.
"""

from collections.abc import Callable
from typing import NamedTuple

from parser_backend.guidance import Guidance
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.mwe.prediction import Decoding
from parser_backend.layers.mwe.value import is_weak
from parser_backend.layers.spans.prediction import consensus, guess_among
from parser_backend.layers.spans.value import (
    OUTSIDE,
    Group,
    Groups,
    are_apart,
    fitting,
    label_slot,
    ordered,
)
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.model.network import LabelScores


class _Multiwords(NamedTuple):
    """Strong expressions, and how sure it is that some words are a unit."""

    groups: Groups
    cohesion: Callable[[tuple[int, ...]], float] = lambda words: 1.0


def predict(
    senses: LabelScores, links: LabelScores | None, fixed: Groups, guidance: Guidance
) -> Prediction[Groups]:
    """Predict supersenses for the words that `fixed` leaves free.

    The words of a multiword that was rejected, or that `fixed` cuts into, go one by one.
    """
    groups, cohesion = _multiwords(links, guidance)
    rejected = {slot for slot, _ in guidance.rejected}
    multiwords = [
        group
        for group in groups
        if label_slot(group) not in rejected and not any(map(group.touches, fixed))
    ]
    taken = {word for group in (*fixed, *multiwords) for word in group.words}
    favourites = enumerate(senses.scores.argmax(axis=1).tolist())
    best: dict[tuple[int, ...], int] = {(w,): column for w, column in favourites if w not in taken}
    best |= {words: int(consensus(senses, words).argmax()) for words, _ in multiwords}
    labelled = (Group(words, senses.labels[column]) for words, column in best.items())
    found = [group for group in labelled if group.label != OUTSIDE]

    def guess(group: Group) -> Guess:
        chances = consensus(senses, group.words) * cohesion(group.words)
        chances *= [label != OUTSIDE for label in senses.labels]
        return guess_among(chances, senses.labels, group.label)

    guesses = DeferredGuesses(lambda: {label_slot(group): guess(group) for group in found})
    return Prediction(ordered([*fixed, *found]), guesses)


def _multiwords(links: LabelScores | None, guidance: Guidance) -> _Multiwords:
    if "mwe" in guidance.finished or links is None:
        return _Multiwords(_strong(guidance.finished.get("mwe", ())))
    decoding = Decoding(links)
    return _Multiwords(_strong(decoding.found), decoding.cohesion)


def _strong(expressions: Groups) -> Groups:
    return fitting((group for group in expressions if not is_weak(group)), are_apart)
