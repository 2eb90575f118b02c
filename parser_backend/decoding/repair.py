"""Best-first search for a structure that keeps rules which a decoder cannot see."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

V = TypeVar("V")
Ban = TypeVar("Ban", bound=Hashable)

FAULT_COST = 15.0
"""How much score it is worth giving up to be rid of one fault."""


@dataclass(frozen=True)
class Candidate(Generic[V, Ban]):
    """A structure and its score. Each of its faults lists the bans that might remove it."""

    value: V
    score: float
    faults: Sequence[Sequence[Ban]]

    @property
    def merit(self) -> float:
        return self.score - FAULT_COST * len(self.faults)


def repair(
    first: Candidate[V, Ban],
    decode: Callable[[frozenset[Ban]], Candidate[V, Ban] | None],
    attempts: int,
) -> V:
    """The best of `first` and of up to `attempts` structures that are decoded under bans.

    >>> def best_odd_number(bans):
    ...     number = max({5, 6, 8} - bans)
    ...     return Candidate(number, number, [] if number % 2 else [[number]])
    >>> repair(best_odd_number(frozenset()), best_odd_number, attempts=5)
    5
    """
    best = first
    waiting: dict[frozenset[Ban], Candidate[V, Ban]] = {frozenset(): first}
    tried: set[frozenset[Ban]] = set()
    while waiting and best.faults:
        bans = max(waiting, key=lambda bans: waiting[bans].merit)
        for wider in [bans | {ban} for fault in waiting.pop(bans).faults for ban in fault]:
            if wider in tried or len(tried) >= attempts:
                continue
            tried.add(wider)
            if candidate := decode(wider):
                waiting[wider] = candidate
                best = max(best, candidate, key=lambda each: each.merit)
    return best.value
