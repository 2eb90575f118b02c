"""Best-first search for a structure that keeps rules which a decoder cannot see."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

V = TypeVar("V")
Ban = TypeVar("Ban", bound=Hashable)

FAULT_COST = 15.0
"""How much score it is worth giving up to be rid of one fault."""


@dataclass(frozen=True)
class RepairCandidate(Generic[V, Ban]):
    """A structure, its score and its number of faults.

    `remedies` are the bans that might remove a fault, each with the least that it would cost.
    """

    value: V
    score: float
    faults: int
    remedies: Mapping[Ban, float]

    @property
    def merit(self) -> float:
        return self.score - FAULT_COST * self.faults


def repair(
    first: RepairCandidate[V, Ban],
    decode: Callable[[frozenset[Ban]], RepairCandidate[V, Ban] | None],
    attempts: int,
) -> V:
    """Search for the best structure by decoding again under bans, up to `attempts` times.

    >>> def best_odd_number(bans):
    ...     number = max({5, 6, 8} - bans)
    ...     return RepairCandidate(number, number, *((0, {}) if number % 2 else (1, {number: 1})))
    >>> repair(best_odd_number(frozenset()), best_odd_number, attempts=5)
    5
    """
    best = first
    hopes = _expected_merits(frozenset(), first)
    tried: set[frozenset[Ban]] = set()
    while hopes and len(tried) < attempts:
        bans = max(hopes, key=hopes.__getitem__)
        if hopes.pop(bans) <= best.merit:
            break
        if bans not in tried:
            tried.add(bans)
            if candidate := decode(bans):
                hopes |= _expected_merits(bans, candidate)
                best = candidate if candidate.merit > best.merit else best
    return best.value


def _expected_merits(
    bans: frozenset[Ban], candidate: RepairCandidate[V, Ban]
) -> dict[frozenset[Ban], float]:
    """The merit that each further ban would bring if it removed a fault at its least cost."""
    mended = candidate.merit + FAULT_COST
    return {bans | {ban}: mended - cost for ban, cost in candidate.remedies.items()}
