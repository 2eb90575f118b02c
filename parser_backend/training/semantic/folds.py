"""Dividing a corpus, so that no sentence is seen with counts that it went into."""

from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")

FOLDS = 6


def fold_of(corpus: Sequence[T], fold: int) -> tuple[list[T], list[T]]:
    """One stretch of a corpus, and the rest. Neighbouring sentences share too many words.

    >>> fold_of("abcdefghijkl", 1)[0]
    ['c', 'd']
    """
    start, stop = (len(corpus) * number // FOLDS for number in (fold, fold + 1))
    return [*corpus[start:stop]], [*corpus[:start], *corpus[stop:]]
