"""Groups from the scores of a head that labels words."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.decoding.spans import TagTransitions, best_tags, tag_marginals
from parser_backend.guidance import Decision
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.spans.value import (
    OUTSIDE,
    WHOLE,
    Group,
    Groups,
    from_tags,
    label_slot,
    may_follow,
    ordered,
    words_named,
)
from parser_backend.model.guesses import DeferredGuesses, guess, plausible
from parser_backend.model.network import LabelScores

_NEVER_TAUGHT = -1e4
"""Finite, so that a head that lacks a tag still leaves some tagging possible."""


def in_columns(head: LabelScores, tags: Sequence[str]) -> Floats:
    """Copy the head's scores, with a column for each of `tags` in that order."""
    padded = np.hstack([head.scores, np.full((len(head.scores), 1), _NEVER_TAUGHT)])
    columns = [head.labels.index(tag) if tag in head.labels else -1 for tag in tags]
    return padded[:, columns]


def consensus(head: LabelScores, words: Iterable[int]) -> Floats:
    """Each label's probability, if these words must all have the same."""
    mean: Floats = head.scores[list(words)].mean(axis=0)
    return np.exp(log_softmax(mean))


def guess_among(probabilities: Floats, labels: Sequence[str], chosen: str) -> Guess:
    return guess(plausible(probabilities[None], labels)[0], chosen)


def predict_iob(
    head: LabelScores, fixed: Groups, rejected: Iterable[Decision] = (), eagerness: float = 0
) -> Prediction[Groups]:
    """Decode IOB2 tags into groups, on the words that `fixed` leaves free.

    The words of a rejected group stay outside, or what a person trims from a name would come back
    as a name. Each word left outside costs `eagerness`. Guesses are without that cost.
    """
    labels, tags, grammar = _tagset(head.labels)
    scores = in_columns(head, tags)
    taken = {word for group in fixed for word in group.words}
    scores[list(taken | words_named(slot for slot, _ in rejected)), 1:] = -np.inf
    biased = scores - eagerness * (np.arange(len(tags)) == 0)
    found = from_tags(tags[column] for column in best_tags(biased, grammar))

    def guesses() -> dict[str, Guess]:
        marginals = tag_marginals(scores, grammar)
        return {label_slot(g): guess_among(_support(g, marginals), labels, g.label) for g in found}

    return Prediction(ordered([*fixed, *found]), DeferredGuesses(guesses) if found else {})


@lru_cache
def _tagset(taught: tuple[str, ...]) -> tuple[list[str], list[str], TagTransitions]:
    """The labels, and the tags: `O`, and then `B-` and `I-` for each label in turn."""
    labels = sorted({tag[2:] for tag in taught if tag != OUTSIDE})
    tags = [OUTSIDE, *(f"{place}-{label}" for label in labels for place in "BI")]
    return labels, tags, TagTransitions.of(tags, may_follow, edge=OUTSIDE)


def _support(group: Group, marginals: Floats) -> Floats:
    """Give a span's confidence by label: the least probability of its start, inside and end."""
    begins, goes_on = marginals[:, 1::2], marginals[:, 2::2]
    first, stop = group.extent.start, group.extent.stop
    steps = np.vstack([begins[first], goes_on[first + 1 : stop], 1 - goes_on[stop : stop + 1]])
    weakest: Floats = steps.min(axis=0)
    return weakest


def predict_own(
    head: LabelScores, fixed: Groups, rejected: Iterable[Decision]
) -> Prediction[Groups]:
    """Predict an own scheme's spans, or one label for the sentence if the head has such tags."""
    columns = [column for column, tag in enumerate(head.labels) if tag.startswith(WHOLE)]
    if not columns:
        return predict_iob(head, fixed, rejected)
    chances = consensus(head, range(len(head.scores)))
    best = int(chances.argmax())
    if best not in columns or any(not group.words for group in fixed):
        return Prediction(fixed, {})
    group = Group((), head.labels[best].removeprefix(WHOLE))
    labels = [head.labels[column].removeprefix(WHOLE) for column in columns]
    guess = guess_among(chances[columns], labels, group.label)
    return Prediction(ordered([*fixed, group]), {label_slot(group): guess})
