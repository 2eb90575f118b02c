"""Agreement between annotators: counts by sentence, and estimates with bootstrap intervals."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.base import V
from parser_backend.review.referee import Coding, Measure, Overlap, Referee
from parser_backend.sentence import Sentence

Column: TypeAlias = tuple[str, str]
"""What is counted, and for which label, if any."""
Counts: TypeAlias = Mapping[Column, float]
Evidence: TypeAlias = Mapping[str, Counts]
"""By measure."""


class SentenceAgreement(NamedTuple):
    """The agreement counts of one sentence.

    `pairs` go by the numbers of their values. In `whole`, each pair counts in both orders.
    """

    pairs: Mapping[tuple[int, int], Evidence]
    whole: Evidence


def weigh(referee: Referee[V], values: Sequence[V], sentence: Sentence) -> SentenceAgreement:
    """Count the annotators' agreement on one sentence, for each pair and for all."""
    numbers = range(len(values))
    overlaps: dict[tuple[int, int], Mapping[str, Overlap]] = {}
    for i, j in combinations(numbers, 2):
        overlaps[i, j] = referee.overlaps(values[i], values[j], sentence)
        overlaps[j, i] = {name: Overlap(*o[2:], *o[:2]) for name, o in overlaps[i, j].items()}
    codings = [referee.codings(value, sentence) for value in values]

    def evidence(pairs: Sequence[tuple[int, int]]) -> Evidence:
        found = {}
        for name, _, formula in referee.measures:
            coded = {n: codings[n].get(name, {}) for pair in pairs for n in pair}
            if formula == "overlap":
                found[name] = _overlap_counts(overlaps[p].get(name, Overlap()) for p in pairs)
            elif formula == "kappa":
                found[name] = _kappa_counts((coded[i], coded[j]) for i, j in pairs)
            else:
                found[name] = _alpha_counts(coded.values())
        return found

    return SentenceAgreement(
        {pair: evidence([pair]) for pair in combinations(numbers, 2)},
        evidence(list(permutations(numbers, 2))),
    )


def with_overlaps(
    weighing: SentenceAgreement, pair: tuple[int, int], overlaps: Mapping[str, Overlap]
) -> SentenceAgreement:
    """Add the sentence's part in a pair's measures that only a whole document has."""
    own, whole = dict(weighing.pairs[pair]), dict(weighing.whole)
    for name, overlap in overlaps.items():
        own[name] = _overlap_counts([overlap])
        before = Overlap(*(whole[name][counted, ""] for counted in Overlap._fields))
        whole[name] = _overlap_counts([before, overlap, Overlap(*overlap[2:], *overlap[:2])])
    return SentenceAgreement({**weighing.pairs, pair: own}, whole)


def _overlap_counts(overlaps: Iterable[Overlap]) -> Counts:
    sums = map(sum, zip(*overlaps, strict=True))
    return {(name, ""): total for name, total in zip(Overlap._fields, sums, strict=True)}


def _kappa_counts(pairs: Iterable[tuple[Coding, Coding]]) -> Counts:
    counts: defaultdict[Column, float] = defaultdict(float)
    for first, second in pairs:
        for unit in first.keys() & second.keys():
            counts["agreed", ""] += first[unit] == second[unit]
            counts["first", first[unit]] += 1
            counts["second", second[unit]] += 1
    return dict(counts)


def _alpha_counts(codings: Iterable[Coding]) -> Counts:
    """The margins of Krippendorff's coincidence matrix, and the sum off its diagonal."""
    units: defaultdict[Hashable, list[str]] = defaultdict(list)
    for coding in codings:
        for unit, label in coding.items():
            units[unit].append(label)
    counts: defaultdict[Column, float] = defaultdict(float)
    for labels in (labels for labels in units.values() if len(labels) > 1):
        for label in labels:
            counts["used", label] += 1
            counts["differed", ""] += (len(labels) - labels.count(label)) / (len(labels) - 1)
    return dict(counts)


# From the counts of many sentences to a figure, with a bootstrap interval.


RESAMPLES = 1000
_RESAMPLES_AT_ONCE = 100
_PERCENTILES = (2.5, 97.5)

_Array: TypeAlias = NDArray[np.float64]


class Estimate(NamedTuple):
    """An agreement figure with its interval. `items` counts the sentences that it rests on.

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
    """Compute a measure over sentences, with a bootstrap interval.

    The interval is the middle 95% of the figures of resampled sentences, and is reproducible.
    """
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
