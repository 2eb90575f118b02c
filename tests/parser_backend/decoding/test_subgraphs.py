from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from parser_backend.decoding.graphs import (
    NoSubgraphError,
    connected_subgraph,
    deterministic_subgraph,
    subgraph_score,
)

NODES, LABELS, SINGLE = 4, 2, [0]
SEEDS = range(60)


def problem(seed):
    """Label 0 is so attractive that it is often overused. Odd seeds have a pair joined already."""
    scores = np.random.default_rng(seed).normal([0.5, -1.5], 1.5, (NODES, NODES, LABELS))
    joined = np.eye(NODES, dtype=bool)
    joined[0, 1] = joined[1, 0] = seed % 2
    return scores, joined


def is_connected(edges, has_joined_pair):
    graph = nx.Graph([edge[:2] for edge in edges] + [(0, 1)] * has_joined_pair)
    return len(graph) == NODES and nx.is_connected(graph)


def is_deterministic(edges):
    uses = [(source, label) for source, _, label in edges if label in SINGLE]
    return len(uses) == len(set(uses))


@cache
def all_subgraphs(has_joined_pair, deterministic):
    """A row for each, which marks its edges among the flattened scores."""
    pairs = list(combinations(range(NODES), 2))[has_joined_pair:]
    options = [
        [None, *((*ends, label) for ends in (pair, pair[::-1]) for label in range(LABELS))]
        for pair in pairs
    ]
    every = list(np.ndindex(NODES, NODES, LABELS))
    graphs = (set(filter(None, choice)) for choice in product(*options))
    graphs = (edges for edges in graphs if not deterministic or is_deterministic(edges))
    return np.array([[e in g for e in every] for g in graphs if is_connected(g, has_joined_pair)])


def best_score(seed, deterministic):
    return (all_subgraphs(seed % 2, deterministic) @ problem(seed)[0].ravel()).max()


def test_the_connected_subgraph_is_the_best_of_all():
    for seed in SEEDS:
        scores, joined = problem(seed)
        edges = connected_subgraph(scores, joined)
        assert is_connected(edges, seed % 2)
        assert subgraph_score(scores, edges) == pytest.approx(best_score(seed, False))


def test_relaxation_keeps_the_constraint_and_is_optimal_when_it_says_so():
    proven_under_constraint = 0
    for seed in SEEDS:
        scores, joined = problem(seed)
        edges, optimal = deterministic_subgraph(scores, joined, SINGLE)
        assert is_connected(edges, seed % 2)
        assert is_deterministic(edges)
        if optimal:
            assert subgraph_score(scores, edges) == pytest.approx(best_score(seed, True))
            proven_under_constraint += not is_deterministic(connected_subgraph(scores, joined))
    assert proven_under_constraint > len(SEEDS) / 3


def test_exact_ties_which_no_price_can_break_are_repaired():
    scores = np.full((NODES, NODES, LABELS), -5.0)
    scores[0, :, 0] = 5
    edges, optimal = deterministic_subgraph(scores, np.eye(NODES, dtype=bool), SINGLE)
    assert (is_connected(edges, False), is_deterministic(edges), optimal) == (True, True, False)


def test_forbidden_edges_are_never_used():
    with pytest.raises(NoSubgraphError):
        connected_subgraph(np.full((2, 2, 1), -np.inf), np.eye(2, dtype=bool))
