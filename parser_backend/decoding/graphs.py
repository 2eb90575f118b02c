"""The best set of labelled arcs, when a head can have only one arc with certain labels.

This is the decoder of Thomson et al. (2014). There, two words may be joined under several labels.
Here they may not, so the arcs of a head that want the same label make an assignment problem.
"""

import numpy as np

from parser_backend.decoding.arrays import Floats, Integers, Mask

NO_ARC = -1


def best_labels(weights: Floats, heads: Integers, deterministic: Mask) -> Integers:
    """For each candidate arc, the label or NO_ARC that makes the sum of weights highest.

    `weights` has a row for each candidate and a column for each label. No arc weighs nothing.

    >>> weights = np.array([[3.0, 2.5], [2.0, -1.0], [-1.0, -1.0]])
    >>> best_labels(weights, np.array([7, 7, 7]), np.array([True, False])).tolist()
    [1, 0, -1]
    """
    labels = np.where(weights.max(axis=1) > 0, weights.argmax(axis=1), NO_ARC)
    limited = (labels != NO_ARC) & deterministic[labels]
    uses, counts = np.unique((heads * len(deterministic) + labels)[limited], return_counts=True)
    for head in np.unique(uses[counts > 1] // len(deterministic)):
        labels[heads == head] = _share_out(weights[heads == head], deterministic)
    return labels


def _share_out(weights: Floats, deterministic: Mask) -> Integers:
    """Each deterministic label goes to one arc at most. The rest take their best other choice."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    free = np.where(deterministic, -np.inf, weights)
    fallback = np.maximum(free.max(axis=1), 0)
    labels = np.where(fallback > 0, free.argmax(axis=1), NO_ARC)
    gains = np.where(deterministic, np.maximum(weights - fallback[:, None], 0), 0)
    arcs, columns = linear_sum_assignment(gains, maximize=True)
    gaining = gains[arcs, columns] > 0
    labels[arcs[gaining]] = columns[gaining]
    return labels
