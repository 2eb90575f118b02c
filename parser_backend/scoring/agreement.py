"""Agreement between annotators: counts by sentence, and estimates with bootstrap intervals."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, combinations, product
from typing import NamedTuple, Self, TypeAlias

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

    `pairs` go by the numbers of their values. `alphas` are counted over all the values at once.
    """

    pairs: Mapping[tuple[int, int], Evidence]
    alphas: Evidence

    @property
    def whole(self) -> Evidence:
        """Everyone's counts, in which each pair counts in both orders."""
        summed = defaultdict[str, defaultdict[Column, float]](lambda: defaultdict(float))
        for evidence in self.pairs.values():
            for name, counts in evidence.items():
                sums = summed[name]
                for (counted, label), number in counts.items():
                    sums[counted, label] += number
                    sums[_IN_THE_OTHER_ORDER.get(counted, counted), label] += number
        return {**summed, **self.alphas}


_SIDES = {"first": "second", "first_held": "second_held", "first_total": "second_total"}
_IN_THE_OTHER_ORDER = _SIDES | {second: first for first, second in _SIDES.items()}
_OVERLAP_COLUMNS = [(counted, "") for counted in Overlap._fields]


def weigh(referee: Referee[V], values: Sequence[V], sentence: Sentence) -> SentenceAgreement:
    """Count the annotators' agreement on one sentence, for each pair and for all."""
    codings = [referee.codings(value, sentence) for value in values]

    def evidence(i: int, j: int) -> Evidence:
        found, overlaps = {}, referee.overlaps(values[i], values[j], sentence)
        for name, _, formula in referee.measures:
            if formula == "overlap":
                found[name] = _overlap_counts(overlaps.get(name, Overlap()))
            else:
                count = _kappa_counts if formula == "kappa" else _alpha_counts
                found[name] = count([codings[i].get(name, {}), codings[j].get(name, {})])
        return found

    return SentenceAgreement(
        {pair: evidence(*pair) for pair in combinations(range(len(values)), 2)},
        {
            name: _alpha_counts(coding.get(name, {}) for coding in codings)
            for name, _, formula in referee.measures
            if formula == "alpha"
        },
    )


def with_overlaps(
    weighing: SentenceAgreement, pair: tuple[int, int], overlaps: Mapping[str, Overlap]
) -> SentenceAgreement:
    """Add the sentence's part in a pair's measures that only a whole document has."""
    added = {name: _overlap_counts(overlap) for name, overlap in overlaps.items()}
    return weighing._replace(pairs={**weighing.pairs, pair: {**weighing.pairs[pair], **added}})


def _overlap_counts(overlap: Overlap) -> Counts:
    return dict(zip(_OVERLAP_COLUMNS, overlap, strict=True))


def _kappa_counts(codings: Iterable[Coding]) -> Counts:
    first, second = codings
    counts: dict[Column, float] = {}
    if units := first.keys() & second.keys():
        counts["agreed", ""] = len(first.items() & second.items())
        for side, coding in (("first", first), ("second", second)):
            for unit in units:
                column = _column(side, coding[unit])
                counts[column] = counts.get(column, 0) + 1
    return counts


@lru_cache(maxsize=1 << 12)
def _column(counted: str, label: str) -> Column:
    """One tuple for all the sentences that count it, which saves most of their memory."""
    return counted, label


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


class _Table(NamedTuple):
    """A measure's counts, with a row for each sentence that has any."""

    formula: str
    columns: Sequence[Column]
    rows: _Array

    @classmethod
    def of(cls, measure: Measure, evidence: Sequence[Evidence]) -> Self:
        sentences = [each[measure.name] for each in evidence if any(each[measure.name].values())]
        used = set(chain.from_iterable(sentences))
        # Every count has every label, so that the labels of two counts line up.
        names, labels = sorted({name for name, _ in used}), sorted({label for _, label in used})
        places = {column: place for place, column in enumerate(product(names, labels))}
        rows = np.zeros((len(sentences), len(places)))
        if sentences:
            numbers = np.repeat(np.arange(len(sentences)), list(map(len, sentences)))
            filled = [places[column] for counts in sentences for column in counts]
            rows[numbers, filled] = [n for counts in sentences for n in counts.values()]
        return cls(measure.formula, list(places), rows)

    def figures(self, weights: _Array) -> _Array:
        """The measure for each row of weights on the sentences, where it is defined."""
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _FORMULAS[self.formula](_Sums(self.columns, weights @ self.rows))
        return found[np.isfinite(found)]


def estimate(
    measures: Iterable[Measure], evidence: Sequence[Evidence], intervals: bool = True
) -> dict[str, Estimate]:
    """Compute measures over sentences, by name, with bootstrap intervals.

    An interval is the middle 95% of the figures of resampled sentences, and is reproducible.
    """
    found, by_size = {}, defaultdict[int, dict[str, _Table]](dict)
    for measure in measures:
        table = _Table.of(measure, evidence)
        size = len(table.rows)
        value = table.figures(np.ones((1, size))).tolist() if size else []
        found[measure.name] = Estimate(value[0] if value else None, None, size)
        if intervals and value and size > 1:
            by_size[size][measure.name] = table
    # Drawing the samples takes longest, so measures with as many sentences share them.
    for size, tables in by_size.items():
        random, chances = np.random.default_rng(0), np.full(size, 1 / size)
        resampled = defaultdict[str, list[_Array]](list)
        for _ in range(RESAMPLES // _RESAMPLES_AT_ONCE):
            weights = random.multinomial(size, chances, _RESAMPLES_AT_ONCE).astype(float)
            for name, table in tables.items():
                resampled[name].append(table.figures(weights))
        for name, figures in resampled.items():
            low, high = np.percentile(np.concatenate(figures), _PERCENTILES)
            found[name] = found[name]._replace(interval=(float(low), float(high)))
    return found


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
