from itertools import product

import numpy as np
import pytest

from parser_backend.decoding.graphs import NO_ARC, best_labels


def weight(weights, labels):
    return sum(weights[arc, label] for arc, label in enumerate(labels) if label != NO_ARC)


def is_allowed(labels, heads, deterministic):
    uses = [(h, n) for h, n in zip(heads, labels, strict=True) if n != NO_ARC and deterministic[n]]
    return len(uses) == len(set(uses))


@pytest.mark.parametrize("seed", range(40))
def test_no_allowed_labelling_weighs_more(seed):
    chance = np.random.default_rng(seed)
    arcs, count = chance.integers(1, 6), 3
    weights = chance.normal(0.5, size=(arcs, count))
    weights[chance.random(weights.shape) < 0.15] = -np.inf
    heads, deterministic = chance.integers(0, 2, arcs), chance.random(count) < 0.7
    found = best_labels(weights, heads, deterministic).tolist()
    every = product([NO_ARC, *range(count)], repeat=arcs)
    best = max(weight(weights, each) for each in every if is_allowed(each, heads, deterministic))
    assert is_allowed(found, heads, deterministic)
    assert weight(weights, found) == pytest.approx(best)
