"""A GFL annotation teaches the marginal likelihood of the trees that it supports."""

from contextlib import suppress
from itertools import islice
from typing import get_args

from parser_backend.layers.gfl.constraints import (
    Budget,
    Parents,
    TooComplexError,
    allowed_parents,
    supported_parents,
)
from parser_backend.layers.gfl.prediction import ARCS, TWEET_ARCS
from parser_backend.layers.gfl.tree import Label, settled_attachments
from parser_backend.layers.gfl.value import GflAnalysis
from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target
from parser_backend.training.forests import Forest
from parser_backend.training.tasks.base import Descriptions, Task

LABELS = "gfl.labels"

MOST_CHOICES = 64
"""Of fudge tops, each of which costs a determinant in every epoch."""


class GflTask(Task):
    supersedes = (TWEET_ARCS,)

    def targets(self, value: GflAnalysis, sentence: Sentence) -> dict[str, Target]:
        length, settled = len(sentence.words), settled_attachments(value, sentence)
        parents: list[int | None] = [None] * length
        labels: list[str | None] = [None] * length
        for word, (head, label) in settled.items():
            parents[word], labels[word] = (word + 1, None) if head is None else (head, label)
        arcs = Target(parents=parents)
        if len(settled) < length:
            arcs = Target(parents=[None] * length, forests=forests(value, length))
        return {ARCS: arcs, LABELS: Target(labels, parents)}

    def required(self) -> Descriptions:
        return {
            ARCS: HeadDescription("arcs"),
            LABELS: HeadDescription("arc_labels", get_args(Label)),
        }


def forests(value: GflAnalysis, length: int) -> list[Forest]:
    """One for each choice of fudge tops, which together hold just the supported trees.

    With too many choices, one over all the supported parents, which may hold other trees too.
    """
    with suppress(TooComplexError):
        choices = list(islice(allowed_parents(value, Budget()), MOST_CHOICES + 1))
        if len(choices) <= MOST_CHOICES:
            return [_over_words(parents, length) for parents in choices]
    return [_over_words(supported_parents(value).parents, length)]


def _over_words(parents: Parents, length: int) -> Forest:
    """A multiword's first word stands for it, and heads the others."""
    allowed = [{word + 1} for word in range(length)]
    for node, candidates in parents.items():
        first, *others = node.words
        allowed[first] = {each.words[0] + 1 if each.words else 0 for each in candidates}
        for word in others:
            allowed[word] = {first + 1}
    return allowed
