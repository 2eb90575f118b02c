"""Smatch: how many triples two AMRs share under the best matching of their variables."""

import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import coo_array

from parser_backend.layers.amr.value import Amr, Triple, attributes, relations, unquote
from parser_backend.layers.base import Tally

# The triples that Smatch counts, and what each pairing of variables would earn.


Numbers: TypeAlias = NDArray[np.intp]
Weights: TypeAlias = NDArray[np.float64]


class Triples(NamedTuple):
    """An AMR's triples: `properties` of one variable, and `relations` between two."""

    variables: list[str]
    properties: list[Triple]
    relations: list[Triple]

    @property
    def size(self) -> int:
        return len(self.properties) + len(self.relations)


class Matching(NamedTuple):
    """A pairing of variables. `chosen` is 1 in each cell that is paired, and 0 elsewhere."""

    score: int
    chosen: Weights
    optimal: bool = False


def counted_triples(value: Amr) -> Triples:
    """The triples that Smatch counts, each once. Case, quotes and `:wiki` are ignored."""
    properties = [Triple(top.variable, ":top", "") for top in value.trees[:1]]
    properties += [Triple(v, ":instance", node.concept) for v, node in value.instances.items()]
    properties += [triple for triple in attributes(value) if triple.role != ":wiki"]
    plain = (Triple(v, role.lower(), unquote(text).lower()) for v, role, text in properties)
    related = (triple._replace(role=triple.role.lower()) for triple in relations(value))
    return Triples(list(value.instances), list(dict.fromkeys(plain)), list(dict.fromkeys(related)))


@dataclass(frozen=True)
class MatchWeights:
    """How many triples each pairing of variables would match.

    A *cell* pairs a variable of each graph, and is numbered row by row in `shape`.

    `alone` is what a cell earns by itself. A *link* pairs two relations with the same role, whose
    numbers are in `ours` and `theirs`. It earns 1 if its cells in `sources` and `targets` are
    both chosen.
    """

    shape: tuple[int, int]
    alone: Weights
    sources: Numbers
    targets: Numbers
    ours: Numbers
    theirs: Numbers

    @classmethod
    def between(cls, ours: Triples, theirs: Triples) -> Self:
        height, width = len(ours.variables), len(theirs.variables)
        row = {variable: number * width for number, variable in enumerate(ours.variables)}
        column = {variable: number for number, variable in enumerate(theirs.variables)}
        holders, by_role = defaultdict(list), defaultdict(list)
        for variable, role, text in theirs.properties:
            holders[role, text].append(column[variable])
        for number, (source, role, target) in enumerate(theirs.relations):
            by_role[role, source == target].append((number, column[source], column[target]))
        cells = [row[v] + n for v, role, text in ours.properties for n in holders[role, text]]
        alone = np.bincount(np.array(cells, np.intp), minlength=height * width).astype(np.float64)
        links = [np.empty((0, 4), np.intp)]
        for number, (source, role, target) in enumerate(ours.relations):
            if alike := by_role[role, source == target]:
                ends = [(row[source] + s, row[target] + t, number, n) for n, s, t in alike]
                links.append(np.array(ends, np.intp))
        return cls((height, width), alone, *np.concatenate(links).T)

    def assign(self, weights: Weights) -> Matching:
        """Find the matching of highest weight, and compute its true score."""
        rows, columns = linear_sum_assignment(weights.reshape(self.shape), maximize=True)
        chosen = np.zeros_like(self.alone)
        chosen[rows * self.shape[1] + columns] = 1
        score = self.alone @ chosen + chosen[self.sources] @ chosen[self.targets]
        return Matching(round(float(score)), chosen)

    def spread(self, to_sources: Weights, to_targets: Weights) -> Weights:
        """Compute each cell's weight when each link adds these amounts to its two cells."""
        size = self.alone.size
        paid = np.bincount(self.sources, to_sources, size) + np.bincount(
            self.targets, to_targets, size
        )
        return self.alone + paid

    def given(self, chosen: Weights) -> Weights:
        """Compute how many triples each cell would match, given the chosen cells."""
        return self.spread(chosen[self.targets], chosen[self.sources])

    def rewarded(self, chosen: Weights) -> list[tuple[int, int]]:
        """The rows and columns of the chosen cells that earn something."""
        cells = np.flatnonzero(chosen * self.given(chosen))
        return [divmod(int(cell), self.shape[1]) for cell in cells]


# A good matching, and often a proof that none is better, by Lagrangian relaxation.
#
# If each link's reward is shared out between its two cells, which then keep their shares whether
# or not the other is chosen, the best assignment earns at least as much as any true matching. The
# shares are moved away from cells that were paid for nothing, until that bound meets a true score.


ROUNDS = 40
MOST_SECONDS = 5
"""Reached only by hundreds of variables that all look alike."""
TOLERANCE = 1e-6


def _relax(rewards: MatchWeights) -> Matching:
    shares = np.full(rewards.sources.size, 0.5)
    best = Matching(-1, np.zeros_like(rewards.alone))
    deadline = time.monotonic() + MOST_SECONDS
    for _ in range(ROUNDS):
        weights = rewards.spread(shares, 1 - shares)
        found = rewards.assign(weights)
        bound = float(weights @ found.chosen)
        if found.score > best.score:
            best = _climb(rewards, found)
        if _proves(bound, best):
            return best._replace(optimal=True)
        if time.monotonic() > deadline:
            break
        unearned = found.chosen[rewards.sources] - found.chosen[rewards.targets]
        step = min(1.0, 1.5 * (bound - best.score) / float(unearned @ unearned))
        shares = np.clip(shares - step * unearned, 0, 1)
    return best


def _climb(rewards: MatchWeights, matching: Matching) -> Matching:
    """Reassign all variables in view of where their neighbours are, for as long as that helps."""
    while (better := rewards.assign(rewards.given(matching.chosen))).score > matching.score:
        matching = better
    return matching


def _proves(bound: float, matching: Matching) -> bool:
    """Whether `bound` proves a matching optimal, given that scores are whole numbers."""
    return bound < matching.score + 1 - TOLERANCE


# The best matching as an integer program, with a variable for each cell and each link.


MOST_LINKS = 100_000
"""Beyond this, the solver would overrun its time limit just in setting up."""


def solve(rewards: MatchWeights, best: Matching, seconds: float) -> Matching:
    """Find the optimal matching by integer programming.

    On a timeout it returns `best`, so that the result does not depend on how far the solver got.

    The program without integrality is tried first, since its bound is nearly always tight.
    """
    cells, links = rewards.alone.size, rewards.sources.size
    if links > MOST_LINKS:
        return best
    deadline = time.monotonic() + seconds
    costs = -np.concatenate([rewards.alone, np.ones(links)])
    constraints = _constraints(rewards)
    # A cell that can earn nothing is fixed at 0, which spares the solver most of them.
    bounds = Bounds(0, np.concatenate([rewards.given(np.ones(cells)) > 0, np.ones(links)]))
    for whole in (False, True):
        if (left := deadline - time.monotonic()) <= 0:
            break
        result = milp(
            costs,
            integrality=np.repeat([int(whole), 0], [cells, links]),
            bounds=bounds,
            constraints=constraints,
            options={"time_limit": left, "mip_rel_gap": 0},
        )
        if not result.success or result.x is None or result.fun is None:
            break
        found = _climb(rewards, rewards.assign(result.x[:cells]))
        best = max(best, found, key=lambda matching: matching.score)
        if _proves(-result.fun, best):
            return best._replace(optimal=True)
    return best


def _constraints(rewards: MatchWeights) -> LinearConstraint:
    """A variable has at most one counterpart, and a link needs both its cells.

    The links that one relation has through one cell exclude each other. Bounding their sum, and
    not each alone, is what makes the program tight.
    """
    height, width = rewards.shape
    cells = np.arange(rewards.alone.size)
    links = cells.size + np.arange(rewards.sources.size)
    rows, columns = [cells // width, height + cells % width], [cells, cells]
    signs = [np.ones(2 * cells.size)]
    count = height + width
    for relation in (rewards.ours, rewards.theirs):
        for cell in (rewards.sources, rewards.targets):
            groups, group_of = np.unique(relation * cells.size + cell, return_inverse=True)
            rows += [count + group_of, count + np.arange(groups.size)]
            columns += [links, groups % cells.size]
            signs += [np.ones(links.size), -np.ones(groups.size)]
            count += groups.size
    entries = np.concatenate(signs), (np.concatenate(rows), np.concatenate(columns))
    matrix = coo_array(entries, shape=(count, cells.size + links.size))
    return LinearConstraint(matrix.tocsc(), ub=(np.arange(count) < height + width).astype(float))


SECONDS = 10.0


class SmatchResult(NamedTuple):
    """Smatch's counts, and the map from gold variables to predicted ones.

    Unless `optimal`, time ran out, and a better matching may exist.
    """

    tally: Tally
    variables: Mapping[str, str]
    optimal: bool = True


def smatch(gold: Amr, predicted: Amr, seconds: float = SECONDS) -> SmatchResult:
    """Compute Smatch exactly.

    A cheap bound usually proves a matching optimal. If not, an integer program finds one.

    >>> from parser_backend.layers.amr.notation import read
    >>> gold = read("(s / sleep-01 :ARG0 (c / cat))").require()
    >>> tuple(smatch(gold, read("(a / sleep-01 :ARG0 (b / dog))").require()))
    (Tally(shared=3, gold=4, predicted=4), {'s': 'a', 'c': 'b'}, True)
    """
    ours, theirs = counted_triples(gold), counted_triples(predicted)
    if not ours.variables or not theirs.variables:
        return SmatchResult(Tally(0, ours.size, theirs.size), {})
    rewards = MatchWeights.between(ours, theirs)
    best = _relax(rewards)
    if not best.optimal:
        best = solve(rewards, best, seconds)
    pairs = rewards.rewarded(best.chosen)
    variables = {ours.variables[row]: theirs.variables[column] for row, column in pairs}
    return SmatchResult(Tally(best.score, ours.size, theirs.size), variables, best.optimal)
