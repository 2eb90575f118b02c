"""A tag for each word, where a grammar says which tags may stand next to each other.

Scores have a row for each word and a column for each tag, and minus infinity forbids a tag.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax

_NO_TAGGING = "the grammar allows no tagging of these words"


class Grammar(NamedTuple):
    """0 where a tag may come first, follow the tag of a row, or come last. Else minus infinity."""

    first: Floats
    steps: Floats
    last: Floats

    @classmethod
    def of(cls, tags: Sequence[str], may_follow: Callable[[str, str], bool], edge: str) -> Self:
        """The sentence is taken to have the tag `edge` on each side."""
        allowed = [[may_follow(before, tag) for tag in tags] for before in tags]
        steps = np.where(allowed, 0.0, -np.inf)
        return cls(steps[tags.index(edge)], steps, steps[:, tags.index(edge)])


def best_tags(scores: Floats, grammar: Grammar) -> list[int]:
    """The columns with the highest total that the grammar allows, by Viterbi's algorithm.

    >>> grammar = Grammar.of("OBI", lambda before, tag: before + tag != "OI", edge="O")
    >>> best_tags(np.array([[1.0, 0.0, 0.0], [0.0, 1.0, 5.0]]), grammar)
    [1, 2]
    """
    favourites = scores.argmax(axis=1)
    steps = grammar.steps[favourites[:-1], favourites[1:]].sum() + scores.max(axis=1).sum()
    # Each word's favourite nearly always fits, and then there is nothing to search.
    if grammar.first[favourites[0]] + steps + grammar.last[favourites[-1]] > -np.inf:
        return list(favourites.tolist())
    best, earlier = grammar.first + scores[0], []
    for row in scores[1:]:
        totals = best[:, None] + grammar.steps
        earlier.append(totals.argmax(axis=0))
        best = totals.max(axis=0) + row
    best = best + grammar.last
    if best.max() == -np.inf:
        raise ValueError(_NO_TAGGING)
    tags = [int(best.argmax())]
    for choices in reversed(earlier):
        tags.append(int(choices[tags[-1]]))
    return tags[::-1]


def tag_marginals(scores: Floats, grammar: Grammar) -> Floats:
    """Each tag's probability at each word, over all allowed taggings, by forward-backward."""
    forward = _arriving(scores, grammar.first, grammar.steps)
    backward = _arriving(scores[::-1], grammar.last, grammar.steps.T)[::-1]
    totals = forward + scores + backward
    if totals.max() == -np.inf:
        raise ValueError(_NO_TAGGING)
    return np.exp(log_softmax(totals))


def _arriving(scores: Floats, first: Floats, steps: Floats) -> Floats:
    """The log of the summed weight of all ways to reach each tag, before its own score."""
    rows = [first]
    for row in scores[:-1]:
        rows.append(np.logaddexp.reduce((rows[-1] + row)[:, None] + steps, axis=0))
    return np.array(rows)
