"""Decoding graphs: labelled arcs, and the maximum spanning connected subgraph.

This is the decoder of Thomson et al. (2014). There, two words may be joined under several labels.
Here they may not, so the arcs of a head that want the same label make an assignment problem.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Integers, Mask

NO_ARC = -1


def best_labels(weights: Floats, heads: Integers, deterministic: Mask) -> Integers:
    """Choose a label or NO_ARC for each candidate arc, maximising the sum of weights.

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
    """Assign each deterministic label to one arc at most. The rest take their best other choice."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    free = np.where(deterministic, -np.inf, weights)
    fallback = np.maximum(free.max(axis=1), 0)
    labels = np.where(fallback > 0, free.argmax(axis=1), NO_ARC)
    gains = np.where(deterministic, np.maximum(weights - fallback[:, None], 0), 0)
    arcs, columns = linear_sum_assignment(gains, maximize=True)
    gaining = gains[arcs, columns] > 0
    labels[arcs[gaining]] = columns[gaining]
    return labels


# The maximum spanning connected subgraph, after Flanigan et al. (2014).
#
# Edge scores are indexed by source, target and label. Two nodes have at most one edge between them,
# and are connected whichever way it points. An edge that must not be used scores minus infinity.


_STEPS = 30


class ScoredEdge(NamedTuple):
    source: int
    target: int
    label: int


class Subgraph(NamedTuple):
    """The chosen edges. Unless `optimal`, the relaxation left a gap, and better ones may exist."""

    edges: list[ScoredEdge]
    optimal: bool


class NoSubgraphError(ValueError):
    """The edges that are allowed do not connect the nodes."""


def connected_subgraph(scores: Floats, joined: Mask) -> list[ScoredEdge]:
    """Find the best edges that connect all nodes, given the pairs that are `joined` already.

    They are the edges that score above 0, and those of a maximum spanning tree.

    >>> scores = np.array([[0.0, 2, -3], [1, 0, -5], [-1, -4, 0]])[..., None]
    >>> [tuple(edge) for edge in connected_subgraph(scores, np.zeros((3, 3), dtype=bool))]
    [(0, 1, 0), (2, 0, 0)]
    """
    labels = scores.argmax(axis=2)
    directed = np.take_along_axis(scores, labels[..., None], axis=2)[..., 0]
    weights = np.where(joined, np.inf, np.maximum(directed, directed.T))
    chosen = (_spanning_tree(weights) | (weights > 0)) & ~joined
    pairs = [
        (one, other) if directed[one, other] >= directed[other, one] else (other, one)
        for one, other in np.argwhere(chosen).tolist()
        if one < other
    ]
    return [ScoredEdge(source, target, labels.item(source, target)) for source, target in pairs]


def deterministic_subgraph(scores: Floats, joined: Mask, single: Sequence[int]) -> Subgraph:
    """Find the best connected subgraph in which no node has two outgoing edges of a `single` label.

    Lagrangian relaxation puts a price on each such label of each node, until none is overused.
    """
    prices = np.zeros((len(scores), scores.shape[2]))
    limited = np.zeros(scores.shape[2], dtype=np.bool_)
    limited[list(single)] = True
    feasible = []
    for step in range(_STEPS):
        edges = connected_subgraph(scores - prices[:, None, :] if step else scores, joined)
        excess = np.full_like(prices, -1.0)
        for source, _, label in edges:
            excess[source, label] += 1
        excess *= limited
        if excess.max() <= 0:
            if not (prices * excess).any():
                return Subgraph(edges, optimal=True)
            feasible.append(edges)
        prices = np.maximum(prices + excess / (1 + step / 3), 0)
    feasible.append(_repaired(scores, joined, single))
    return Subgraph(max(feasible, key=lambda edges: subgraph_score(scores, edges)), optimal=False)


def subgraph_score(scores: Floats, edges: Sequence[ScoredEdge]) -> float:
    return float(sum(scores[edge] for edge in edges))


def _spanning_tree(weights: Floats) -> Mask:
    """Prim's algorithm, which suits a dense graph. At the size of sentences, lists beat arrays."""
    tree = np.zeros(weights.shape, dtype=np.bool_)
    rows = weights.tolist()
    best = {node: rows[0][node] for node in range(1, len(rows))}
    nearest = [0] * len(rows)
    while best:
        node = max(best, key=best.__getitem__)
        if best.pop(node) == -np.inf:
            raise NoSubgraphError
        tree[node, nearest[node]] = tree[nearest[node], node] = True
        for other, weight in best.items():
            if rows[node][other] > weight:
                best[other], nearest[other] = rows[node][other], node
    return tree


def _repaired(scores: Floats, joined: Mask, single: Sequence[int]) -> list[ScoredEdge]:
    """Give each overused label to its best edge for good, until none is overused."""
    scores = scores.copy()
    while True:
        edges = connected_subgraph(scores, joined)
        rivals = defaultdict(list)
        for edge in edges:
            if edge.label in single:
                rivals[edge.source, edge.label].append(edge)
        contests = [contest for contest in rivals.values() if len(contest) > 1]
        if not contests:
            return edges
        for contest in contests:
            winner = max(contest, key=lambda edge: scores[edge])
            score = scores[winner]
            scores[winner.source, :, winner.label] = -np.inf
            scores[winner] = score
