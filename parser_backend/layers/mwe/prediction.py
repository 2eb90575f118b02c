"""Expressions from the model's scores for the eight tags."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.spans import TagTransitions, best_tags, tag_marginals
from parser_backend.guidance import RecalledPhrase
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.mwe.value import (
    STRONG,
    TAGS,
    WEAK,
    fits_among,
    from_tags,
    is_weak,
    may_follow,
    uncategorised,
)
from parser_backend.layers.spans.prediction import in_columns
from parser_backend.layers.spans.value import Group, Groups, label_slot, ordered
from parser_backend.model.guesses import DeferredGuesses, guess
from parser_backend.model.network import LabelScores

_GRAMMAR = TagTransitions.of(TAGS, may_follow, edge="O")
_OUTSIDE, _STRONG, _WEAK = (TAGS.index(tag) for tag in ("O", "I_", "I~"))
_IS_ALONE = np.isin(TAGS, ("O", "o"))
_EAGERNESS = 0.8
"""The cost of leaving a word alone, at which precision equals recall on STREUSLE's dev set."""


def predict(
    head: LabelScores, fixed: Groups, remembered: Iterable[RecalledPhrase] = ()
) -> Prediction[Groups]:
    """Predict expressions: keep `fixed`, add `remembered` ones that fit, then the model's."""
    shares = {Group(words, label): share for words, label, share in remembered}
    shares = {group: share for group, share in shares.items() if fits_among(group, fixed)}
    given, decoding = ordered([*fixed, *shares]), Decoding(head)
    # What the model says anyway needs no constraint, and so keeps what is nested with it.
    if contrary := tuple(set(uncategorised(given)).difference(decoding.found)):
        decoding = Decoding(head, contrary)
    found = [group for group in decoding.found if fits_among(group, given)]

    def guesses() -> dict[str, Guess]:
        odds = {group: {group.label: share} for group, share in shares.items()}
        odds |= {group: decoding.odds(group) for group in found}
        return {label_slot(group): guess(each, group.label) for group, each in odds.items()}

    return Prediction(ordered([*given, *found]), DeferredGuesses(guesses))


class Decoding:
    """The best expressions among the words that `fixed` leaves free."""

    def __init__(self, head: LabelScores, fixed: Groups = ()) -> None:
        self._scores = _leaving_alone(fixed, in_columns(head, TAGS))
        eager = self._scores - _EAGERNESS * _IS_ALONE
        self._tags = [TAGS[column] for column in best_tags(eager, _GRAMMAR)]
        self.found = from_tags(self._tags)

    def odds(self, group: Group) -> dict[str, float]:
        """For each strength, the least probability among the links that make the group."""
        links = [w for w in group.words[1:] if self._tags[w].endswith("~") == is_weak(group)]
        weakest = self._marginals[links].min(axis=0)
        return {STRONG: float(weakest[_STRONG]), WEAK: float(weakest[_WEAK])}

    def cohesion(self, words: tuple[int, ...]) -> float:
        """The confidence that strong links join these words, and tie them to no earlier one."""
        linked = self._marginals[list(words), _STRONG]
        return float(min([1 - linked[0], *linked[1:]]))

    @cached_property
    def _marginals(self) -> Floats:
        """Each word's probabilities of `O`, `B`, `I_` and `I~`, whether in a gap or not."""
        summed: Floats = _by_depth(tag_marginals(self._scores, _GRAMMAR)).sum(axis=1)
        return summed


def _by_depth(columns: Floats) -> Floats:
    """Reshape scores by word, then by whether it is in a gap, then by tag."""
    return columns.reshape(len(columns), 2, -1)


def _leaving_alone(fixed: Groups, scores: Floats) -> Floats:
    """Mask scores so that fixed words join nothing new, and no gap opens in or around theirs."""
    depths = _by_depth(scores)
    for word in {word for group in fixed for word in group.words}:
        anything = np.logaddexp.reduce(depths[word], axis=1)
        depths[word] = -np.inf
        depths[word, :, _OUTSIDE] = anything
    for word in {word for group in fixed if group.has_gap for word in group.extent}:
        depths[word, 0] = np.logaddexp(*depths[word])
        depths[word, 1] = -np.inf
    return depths.reshape(scores.shape)
