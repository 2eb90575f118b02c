from itertools import combinations

import numpy as np
import pytest

from parser_backend.decoding.spans import best_spans, crossing


def cross(one, other):
    (a, b), (c, d) = sorted([one, other])
    return a < c < b < d


def bracketings(spans):
    if not spans:
        yield []
        return
    first, *rest = spans
    yield from bracketings(rest)
    yield from ([first, *more] for more in bracketings([s for s in rest if not cross(s, first)]))


@pytest.mark.parametrize("length", range(1, 7))
@pytest.mark.parametrize("bias", [-1.0, 0.0, 1.0])
def test_no_bracketing_gains_more(length, bias):
    chance = np.random.default_rng(length)
    for _ in range(3):
        gains = chance.normal(bias, size=(length + 1, length + 1))
        found = best_spans(gains)
        assert not any(cross(*pair) for pair in combinations(found, 2))
        assert found == sorted(set(found), key=lambda span: (span[0], -span[1]))
        # One word alone crosses nothing, so only longer spans need to be enumerated.
        alone = np.maximum(gains.diagonal(1), 0).sum()
        longer = [(a, b) for a, b in combinations(range(length + 1), 2) if b - a > 1]
        best = max(sum(gains[span] for span in each) for each in bracketings(longer))
        assert sum(gains[span] for span in found) == pytest.approx(best + alone)


def test_crossing_marks_just_the_spans_that_cross():
    spans = list(combinations(range(7), 2))
    for span in spans:
        marked = {tuple(each) for each in np.argwhere(crossing([span], 6)).tolist()}
        assert marked == {other for other in spans if cross(span, other)}


def test_a_forbidden_span_is_not_used():
    gains = np.ones((4, 4))
    gains[0, 2] = -np.inf
    assert best_spans(gains) == [(0, 3), (0, 1), (1, 3), (1, 2), (2, 3)]
