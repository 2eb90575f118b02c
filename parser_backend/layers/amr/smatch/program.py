"""The best matching as an integer program, with a variable for each cell and each link."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from parser_backend.layers.amr.smatch.relaxation import climb, proves
from parser_backend.layers.amr.smatch.rewards import Matching, Rewards

MOST_LINKS = 100_000
"""Beyond this, the solver would overrun its time limit just in setting up."""


def solve(rewards: Rewards, best: Matching, seconds: float) -> Matching:
    """The optimum, or else `best`, so that the result does not depend on how far the solver got.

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
        found = climb(rewards, rewards.assign(result.x[:cells]))
        best = max(best, found, key=lambda matching: matching.score)
        if proves(-result.fun, best):
            return best._replace(optimal=True)
    return best


def _constraints(rewards: Rewards) -> LinearConstraint:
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
