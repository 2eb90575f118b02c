"""The best way to give a predicate's roles to spans (Das et al. 2014, section 7).

Gains have a row for each span and a column for each role. What must not be chosen gains minus
infinity, and a span that gets no role gains nothing.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.spans import best_cover

Spans = Sequence[tuple[int, int]]


class Rules(NamedTuple):
    """Constraints on a predicate's roles.

    A role is filled once at most, unless it is `repeatable`.

    A pair in `requires` says that the first role cannot be filled unless the second is.
    """

    repeatable: frozenset[int] = frozenset()
    requires: tuple[tuple[int, int], ...] = ()
    excludes: tuple[tuple[int, int], ...] = ()


class Filling(NamedTuple):
    span: int
    role: int


class _Branch(NamedTuple):
    """A node of the branch and bound search: `settled` fillings, and the `gains` still open."""

    gains: Floats
    settled: tuple[Filling, ...] = ()

    def without(self, role: int, span: int | None = None) -> "_Branch":
        gains = self.gains.copy()
        gains[slice(None) if span is None else span, role] = -np.inf
        return _Branch(gains, self.settled)

    def with_(self, filling: Filling, spans: Spans, rules: Rules) -> "_Branch":
        start, stop = spans[filling.span]
        gains = self.gains.copy()
        gains[[first < stop and start < last for first, last in spans]] = -np.inf
        if filling.role not in rules.repeatable:
            gains[:, filling.role] = -np.inf
        return _Branch(gains, (*self.settled, filling))


def best_roles(spans: Spans, gains: Floats, rules: Rules) -> list[Filling]:
    """Find the best assignment of roles to these half-open spans, of which none may overlap.

    By branch and bound. The best choice without the rules is the bound, and nearly always obeys
    them.

    >>> gains = np.array([[3.0, 0.0], [2.0, -1.0]])
    >>> best_roles([(0, 1), (2, 4)], gains, Rules(requires=((0, 1),)))
    [Filling(span=0, role=0), Filling(span=1, role=1)]
    """
    best_first: list[tuple[float, int, list[Filling], _Branch]] = []
    branches: list[_Branch] | None = [_Branch(gains)]
    arrival = count()
    while branches is not None:
        for branch in branches:
            found = [*branch.settled, *_without_overlap(spans, branch.gains)]
            heappush(best_first, (-sum(map(gains.item, found)), next(arrival), found, branch))
        _, _, fillings, branch = heappop(best_first)
        branches = next(_remedies(branch, fillings, spans, rules), None)
    return sorted(fillings)


def _without_overlap(spans: Spans, gains: Floats) -> list[Filling]:
    best = gains.max(axis=1, initial=0).tolist()
    useful = sorted((n for n, gain in enumerate(best) if gain), key=spans.__getitem__)
    if any(spans[one][1] > spans[other][0] for one, other in pairwise(useful)):
        # Only the order of the boundaries matters. Pieces that gain nothing fill the gaps.
        boundaries = sorted({at for n in useful for at in spans[n]})
        ranks = {at: rank for rank, at in enumerate(boundaries)}
        gaps = list(pairwise(range(len(ranks))))
        pieces = [(ranks[spans[n][0]], ranks[spans[n][1]]) for n in useful]
        cover = best_cover(pieces + gaps, [best[n] for n in useful] + [0] * len(gaps), len(gaps))
        useful = [useful[piece] for piece in cover if piece < len(useful)]
    return [Filling(span, int(gains[span].argmax())) for span in useful]


def _remedies(
    branch: _Branch, fillings: Sequence[Filling], spans: Spans, rules: Rules
) -> Iterator[list[_Branch]]:
    """For each rule that is broken, narrower branches that hold all of the valid answers."""
    filled, settled = [role for _, role in fillings], {role for _, role in branch.settled}

    def giving_up(*roles: int) -> list[_Branch]:
        return [branch.without(role) for role in roles if role not in settled]

    for pair in rules.excludes:
        if pair[0] in filled and pair[1] in filled:
            yield giving_up(*pair)
    for span, role in fillings:
        if role not in rules.repeatable and filled.count(role) > 1:
            yield [branch.without(role, span), branch.with_(Filling(span, role), spans, rules)]
    for role, needed in rules.requires:
        if role in filled and needed not in filled:
            free = np.flatnonzero(branch.gains[:, needed] > -np.inf).tolist()
            meeting = (branch.with_(Filling(span, needed), spans, rules) for span in free)
            yield [*giving_up(role), *meeting]
