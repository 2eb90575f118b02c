"""The consistency report: which of the counted facts deserve a second look, likeliest first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from annotator.figures import suspects
from annotator.figures.census import Census, Count
from annotator.figures.facts import Fact, Observer
from annotator.figures.ranking import Ranking, rank
from annotator.figures.variation import contrasts, variations

MOST_ROWS = 300

_MOST_TIMES_IF_RARE = 2
_FEWEST_USES = 50
_MOST_RARE_SHARE = 0.05

OBSERVERS: Mapping[str, Observer] = {
    "variation": variations,
    "combination": suspects.combinations,
    "check": suspects.failed_checks,
    "duplicate": suspects.duplicates,
}


class Variants(NamedTuple):
    """The ways in which one subject is annotated, commonest first."""

    counts: Sequence[Count]

    @classmethod
    def of(cls, counts: Iterable[Count]) -> Self:
        return cls(sorted(counts, key=lambda count: -count.times))

    @property
    def total(self) -> int:
        return sum(count.times for count in self.counts)

    @property
    def contrasted(self) -> list[tuple[Count, str]]:
        """Each with what sets it apart."""
        values = [count.fact.value for count in self.counts]
        return list(zip(self.counts, contrasts(values), strict=True))

    @property
    def finished(self) -> list[Count]:
        """Of a duplicate's."""
        return [count for count in self.counts if count.fact.value != suspects.UNFINISHED]


class Rarity(NamedTuple):
    """`uses` is how many words, nodes or edges have the subject."""

    rare: Count
    uses: int
    usual: Count


@dataclass(frozen=True)
class Consistency:
    sentences: int
    finished: int
    variations: Ranking[Variants]
    rarities: Ranking[Rarity]
    checks: Ranking[Count]
    duplicates: Ranking[Variants]

    @classmethod
    def of(cls, census: Census) -> Self:
        sentences = finished = 0
        for count in census.counts("duplicate"):
            sentences += count.times
            finished += count.times * (count.fact.value != suspects.UNFINISHED)
        varied = (v for v in _variants(census, "variation") if len(v.counts) > 1)
        repeated = (v for v in _variants(census, "duplicate") if v.total > 1)
        common = (count for count in census.counts(suspects.USE) if count.times >= _FEWEST_USES)
        uses = {count.fact: count.times for count in common}
        rarities = (r for v in _variants(census, "combination") for r in _rarities(v, uses))
        return cls(
            sentences,
            finished,
            rank(varied, MOST_ROWS, _most_lopsided_first),
            rank(rarities, MOST_ROWS, lambda rarity: rarity.rare.times / rarity.uses),
            rank(census.counts("check"), MOST_ROWS, _gravest_first),
            rank(repeated, MOST_ROWS, lambda v: (len(v.finished) < 2, -v.total)),
        )


def _variants(census: Census, kind: str) -> Iterator[Variants]:
    return map(Variants.of, census.alternatives(kind))


def _rarities(variants: Variants, common: Mapping[Fact, int]) -> list[Rarity]:
    """None for a label that is seldom used, or that often meets new ones."""
    uses = common.get(suspects.use_of(variants.counts[0].fact))
    rare = [count for count in variants.counts if count.times <= _MOST_TIMES_IF_RARE]
    if uses is None or sum(count.times for count in rare) > _MOST_RARE_SHARE * variants.total:
        return []
    return [Rarity(count, uses, variants.counts[0]) for count in rare]


def _most_lopsided_first(variants: Variants) -> tuple[float, int]:
    """One against twenty is likelier a slip than ten against eleven."""
    return -variants.counts[0].times / variants.total, -variants.total


def _gravest_first(count: Count) -> tuple[bool, int]:
    return count.fact.attribute != "error", -count.times
