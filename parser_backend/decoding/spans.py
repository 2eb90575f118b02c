"""The best labelling of a sentence with spans that do not overlap (a semi-Markov model)."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf


def best_cover(spans: Sequence[tuple[int, int]], scores: Sequence[float], length: int) -> list[int]:
    """The numbers of the half-open spans that tile `length` words with the highest total score.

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
