"""What one sentence adds to each measure of agreement, as counts that can be summed."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

from parser_backend.layers.base import V
from parser_backend.review.referee import Coding, Overlap, Referee
from parser_backend.sentence import Sentence

Column: TypeAlias = tuple[str, str]
"""What is counted, and for which label, if any."""
Counts: TypeAlias = Mapping[Column, float]
Evidence: TypeAlias = Mapping[str, Counts]
"""By measure."""


class Weighing(NamedTuple):
    """`pairs` go by the numbers of their values. In `whole`, each pair counts in both orders."""

    pairs: Mapping[tuple[int, int], Evidence]
    whole: Evidence


def weigh(referee: Referee[V], values: Sequence[V], sentence: Sentence) -> Weighing:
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

    return Weighing(
        {pair: evidence([pair]) for pair in combinations(numbers, 2)},
        evidence(list(permutations(numbers, 2))),
    )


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
