"""The best way to give a predicate's roles to spans (Das et al. 2014, section 7).

Gains have a row for each span and a column for each role. What must not be chosen gains minus
infinity, and a span that gets no role gains nothing.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.decoding.spans import best_cover


class Rules(NamedTuple):
    """A role is filled once at most, unless it is `repeatable`.

    A pair in `requires` says that the first role cannot be filled unless the second is.
    """

    repeatable: frozenset[int] = frozenset()
    requires: tuple[tuple[int, int], ...] = ()
    excludes: tuple[tuple[int, int], ...] = ()

    def allow(self, filled: Sequence[int]) -> bool:
        single = [role for role in filled if role not in self.repeatable]
        return (
            len(single) == len(set(single))
            and all(other in filled for one, other in self.requires if one in filled)
            and not any(other in filled for one, other in self.excludes if one in filled)
        )


class Filling(NamedTuple):
    span: int
    role: int


def best_roles(spans: Sequence[tuple[int, int]], gains: Floats, rules: Rules) -> list[Filling]:
    """What gains most under the rules, with no overlap among these half-open spans.

    The best choice without the rules nearly always obeys them. If not, an integer program decides.

    >>> gains = np.array([[3.0, 0.0], [2.0, -1.0]])
    >>> best_roles([(0, 1), (2, 4)], gains, Rules(requires=((0, 1),)))
    [Filling(span=0, role=0), Filling(span=1, role=1)]
    """
    fillings = _without_overlap(spans, gains)
    if rules.allow([role for _, role in fillings]):
        return fillings
    return _by_integer_program(spans, gains, rules)


def _without_overlap(spans: Sequence[tuple[int, int]], gains: Floats) -> list[Filling]:
    best = gains.max(axis=1, initial=0)
    useful = np.flatnonzero(best).tolist()
    # Only the order of the boundaries matters. Pieces that gain nothing fill the gaps.
    ranks = {at: rank for rank, at in enumerate(sorted({at for n in useful for at in spans[n]}))}
    gaps = list(pairwise(range(len(ranks))))
    pieces = [(ranks[spans[n][0]], ranks[spans[n][1]]) for n in useful]
    cover = best_cover(pieces + gaps, best[useful].tolist() + [0] * len(gaps), len(gaps))
    chosen = sorted(useful[piece] for piece in cover if piece < len(useful))
    return [Filling(span, int(gains[span].argmax())) for span in chosen]


def _by_integer_program(
    spans: Sequence[tuple[int, int]], gains: Floats, rules: Rules
) -> list[Filling]:
    # Imported late, since it takes longer to load than most texts take to parse.
    from scipy.optimize import Bounds, LinearConstraint, milp

    rows, roles = np.nonzero(_worth_trying(gains, rules))
    matrix, limits = zip(*_inequalities(np.array(spans)[rows], roles, rules), strict=True)
    result = milp(
        -gains[rows, roles],
        integrality=np.ones(len(roles), dtype=int),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(np.array(matrix, dtype=float), ub=np.array(limits)),
        options={"mip_rel_gap": 0},
    )
    if result.x is None:
        raise ArithmeticError(f"the roles could not be decoded: {result.message}")
    return [Filling(int(rows[n]), int(roles[n])) for n in np.flatnonzero(result.x > 0.5)]


def _worth_trying(gains: Floats, rules: Rules) -> Mask:
    """A filling that loses is of use only if one that gains requires it, directly or not."""
    wanted = set(np.nonzero(gains > 0)[1].tolist())
    required: set[int] = set()
    while more := {other for one, other in rules.requires if one in wanted | required} - required:
        required |= more
    is_required = np.isin(np.arange(gains.shape[1]), list(required))
    worth: Mask = (gains > 0) | (is_required & np.isfinite(gains))
    return worth


def _inequalities(
    spans: np.ndarray, roles: np.ndarray, rules: Rules
) -> Iterator[tuple[np.ndarray, int]]:
    """Each as a coefficient for each filling, and the most that the sum may be."""
    starts, stops = spans.T
    alone = np.eye(len(roles))
    for word in np.unique(starts):
        yield (starts <= word) & (word < stops), 1
    for role in set(roles.tolist()) - rules.repeatable:
        yield roles == role, 1
    for one, other in rules.requires:
        for filling in alone[roles == one]:
            yield filling - (roles == other), 0
    for one, other in rules.excludes:
        for filling, rival in product(alone[roles == one], alone[roles == other]):
            yield filling + rival, 1
