"""Decoding spans and tags: semi-Markov, constrained Viterbi, and CKY."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import NamedTuple, Self

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask, log_softmax


def best_cover(spans: Sequence[tuple[int, int]], scores: Sequence[float], length: int) -> list[int]:
    """Choose the half-open spans that tile `length` words with the highest score, by index.

    >>> best_cover([(0, 1), (1, 2), (0, 2), (2, 3)], [1.0, 1.0, 3.0, 0.0], length=3)
    [2, 3]
    """
    ending_at = defaultdict(list)
    for number, (_, stop) in enumerate(spans):
        ending_at[stop].append(number)
    best, last = [0.0] + [-inf] * length, [-1] * (length + 1)
    for stop in range(1, length + 1):
        for number in ending_at[stop]:
            total = best[spans[number][0]] + scores[number]
            if total > best[stop]:
                best[stop], last[stop] = total, number
    if best[length] == -inf:
        raise ValueError("the spans do not cover the words")
    cover = []
    while length:
        cover.append(last[length])
        length = spans[last[length]][0]
    return cover[::-1]


# A tag for each word, where a grammar says which tags may stand next to each other.
#
# Scores have a row for each word and a column for each tag, and minus infinity forbids a tag.


_NO_TAGGING = "the grammar allows no tagging of these words"


class TagTransitions(NamedTuple):
    """Which tags may follow which.

    0 where a tag may come first, follow the tag of a row, or come last. Else minus infinity.
    """

    first: Floats
    steps: Floats
    last: Floats

    @classmethod
    def of(cls, tags: Sequence[str], may_follow: Callable[[str, str], bool], edge: str) -> Self:
        """Build the transitions, as if the sentence had the tag `edge` on each side."""
        allowed = [[may_follow(before, tag) for tag in tags] for before in tags]
        steps = np.where(allowed, 0.0, -np.inf)
        return cls(steps[tags.index(edge)], steps, steps[:, tags.index(edge)])


def best_tags(scores: Floats, grammar: TagTransitions) -> list[int]:
    """Find the best tag sequence that the grammar allows, by Viterbi's algorithm.

    >>> grammar = TagTransitions.of("OBI", lambda before, tag: before + tag != "OI", edge="O")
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


def tag_marginals(scores: Floats, grammar: TagTransitions) -> Floats:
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


# The best set of spans of which no two cross, by CKY.
#
# `gains[start, stop]` is what the span of words from `start` up to `stop` adds to a tree's score.


Span = tuple[int, int]


def best_spans(gains: Floats) -> list[Span]:
    """Find the best non-crossing spans of positive gain, in the order in which they open.

    >>> gains = np.zeros((4, 4))
    >>> gains[0, 3], gains[0, 2], gains[1, 3] = 1, 2, 3
    >>> best_spans(gains)
    [(0, 3), (1, 3)]
    """
    gains = np.triu(np.maximum(gains, 0), 1)
    starts, stops = np.nonzero(gains)
    wanted = list(zip(starts.tolist(), stops.tolist(), strict=True))
    # A confident model wants no two spans that cross, and then there is nothing to search.
    if len(wanted) < 2 * len(gains) and not crossing(wanted, len(gains) - 1)[starts, stops].any():
        return sorted(wanted, key=lambda span: (span[0], -span[1]))
    return [span for span in _best_binary_tree(gains) if gains[span] > 0]


def crossing(spans: Iterable[Span], length: int) -> Mask:
    """Which spans of a sentence of this length cross any of these, laid out as gains are."""
    crossed = np.zeros((length + 1, length + 1), dtype=np.bool_)
    for start, stop in spans:
        crossed[:start, start + 1 : stop] = crossed[start + 1 : stop, stop + 1 :] = True
    return crossed


def _best_binary_tree(gains: Floats) -> list[Span]:
    """Run CKY, filling all spans of one width at once from charts by start and by stop."""
    length = len(gains) - 1
    by_start, by_stop = np.zeros_like(gains), np.zeros_like(gains)
    left_widths = np.zeros(gains.shape, dtype=np.int64)
    for width in range(1, length + 1):
        count, best = length - width + 1, gains.diagonal(width)
        if width > 1:
            splits = by_start[:count, 1:width] + by_stop[width:, width - 1 : 0 : -1]
            left_widths[:count, width] = splits.argmax(axis=1) + 1
            best = best + splits.max(axis=1)
        by_start[:count, width] = by_stop[width:, width] = best
    spans, waiting = [], [(0, length)]
    while waiting:
        start, stop = waiting.pop()
        spans.append((start, stop))
        if left := int(left_widths[start, stop - start]):
            waiting += [(start + left, stop), (start, start + left)]
    return spans
