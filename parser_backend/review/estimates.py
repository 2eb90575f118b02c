"""From the counts of many sentences to a figure, with a bootstrap interval."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.review.evidence import Column, Counts
from parser_backend.review.referee import Measure, Overlap

RESAMPLES = 1000
_RESAMPLES_AT_ONCE = 100
_PERCENTILES = (2.5, 97.5)

_Array: TypeAlias = NDArray[np.float64]


class Estimate(NamedTuple):
    """`items` counts the sentences that the measure found anything in.

    `value` is None where the measure is undefined. One sentence gives no 95% `interval`.
    """

    value: float | None = None
    interval: tuple[float, float] | None = None
    items: int = 0


class _Sums(NamedTuple):
    """A row of summed counts for each sample of sentences."""

    columns: Sequence[Column]
    rows: _Array

    def by_label(self, counted: str) -> _Array:
        return self.rows[:, [n for n, (name, _) in enumerate(self.columns) if name == counted]]

    def total(self, counted: str) -> _Array:
        return np.asarray(self.by_label(counted).sum(axis=1))


def estimate(measure: Measure, sentences: Sequence[Counts]) -> Estimate:
    """The interval is the middle 95% of the figures of resampled sentences, and is reproducible."""
    sentences = [counts for counts in sentences if any(counts.values())]
    if not sentences:
        return Estimate()
    # Every count has every label, so that the labels of two counts line up.
    names, labels = map(set, zip(*(c for counts in sentences for c in counts), strict=True))
    columns = [(name, label) for name in sorted(names) for label in sorted(labels)]
    places = {column: place for place, column in enumerate(columns)}
    table = np.zeros((len(sentences), len(columns)))
    for row, counts in zip(table, sentences, strict=True):
        row[[places[column] for column in counts]] = list(counts.values())

    def figures(weights: _Array) -> _Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _FORMULAS[measure.formula](_Sums(columns, weights @ table))
        return found[np.isfinite(found)]

    size = len(sentences)
    value = figures(np.ones((1, size)))
    if not value.size or size == 1:
        return Estimate(float(value[0]) if value.size else None, None, size)
    random, chances = np.random.default_rng(0), np.full(size, 1 / size)
    resampled = [
        figures(random.multinomial(size, chances, _RESAMPLES_AT_ONCE).astype(float))
        for _ in range(RESAMPLES // _RESAMPLES_AT_ONCE)
    ]
    low, high = np.percentile(np.concatenate(resampled), _PERCENTILES)
    return Estimate(float(value[0]), (float(low), float(high)), size)


def _overlap(sums: _Sums) -> _Array:
    """The harmonic mean of the two shares."""
    first_held, first_total, second_held, second_total = map(sums.total, Overlap._fields)
    mean = 2 / (first_total / first_held + second_total / second_held)
    return np.where(first_held * second_held > 0, mean, 0.0)


def _kappa(sums: _Sums) -> _Array:
    units = sums.total("first")
    expected = (sums.by_label("first") * sums.by_label("second")).sum(axis=1) / units**2
    return np.asarray((sums.total("agreed") / units - expected) / (1 - expected))


def _alpha(sums: _Sums) -> _Array:
    values = sums.total("used")
    unlike_pairs = values**2 - (sums.by_label("used") ** 2).sum(axis=1)
    return np.asarray(1 - (values - 1) * sums.total("differed") / unlike_pairs)


_FORMULAS: dict[str, Callable[[_Sums], _Array]] = {
    "overlap": _overlap,
    "kappa": _kappa,
    "alpha": _alpha,
}
