"""A good matching, and often a proof that none is better, by Lagrangian relaxation.

If each link's reward is shared out between its two cells, which then keep their shares whether
or not the other is chosen, the best assignment earns at least as much as any true matching. The
shares are moved away from cells that were paid for nothing, until that bound meets a true score.
"""

import time

import numpy as np

from parser_backend.layers.amr.smatch.rewards import Matching, Rewards

ROUNDS = 40
MOST_SECONDS = 5
"""Reached only by hundreds of variables that all look alike."""
TOLERANCE = 1e-6


def relax(rewards: Rewards) -> Matching:
    shares = np.full(rewards.sources.size, 0.5)
    best = Matching(-1, np.zeros_like(rewards.alone))
    deadline = time.monotonic() + MOST_SECONDS
    for _ in range(ROUNDS):
        weights = rewards.spread(shares, 1 - shares)
        found = rewards.assign(weights)
        bound = float(weights @ found.chosen)
        if found.score > best.score:
            best = climb(rewards, found)
        if proves(bound, best):
            return best._replace(optimal=True)
        if time.monotonic() > deadline:
            break
        unearned = found.chosen[rewards.sources] - found.chosen[rewards.targets]
        step = min(1.0, 1.5 * (bound - best.score) / float(unearned @ unearned))
        shares = np.clip(shares - step * unearned, 0, 1)
    return best


def climb(rewards: Rewards, matching: Matching) -> Matching:
    """Reassign all variables in view of where their neighbours are, for as long as that helps."""
    while (better := rewards.assign(rewards.given(matching.chosen))).score > matching.score:
        matching = better
    return matching


def proves(bound: float, matching: Matching) -> bool:
    """Scores are whole numbers, so a bound short of the next one is enough."""
    return bound < matching.score + 1 - TOLERANCE
