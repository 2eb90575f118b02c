"""The decoders and the marginals, against a list of all trees."""

from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from parser_backend.decoding.trees import (
    NoTreeError,
    arc_marginals,
    best_projective_tree,
    best_spanning_tree,
    best_tree,
    is_projective,
    tree_score,
)

CASES = [(size, seed) for size in range(1, 6) for seed in range(12)]


def reaches_root(tree, word):
    for _ in tree:
        word = tree[word - 1] if word else 0
    return word == 0


def crosses(tree):
    spans = sorted(sorted(arc) for arc in enumerate(tree, 1))
    return any(a < c < b < d for (a, b), (c, d) in combinations(spans, 2))


@cache
def all_trees(size, single_root):
    return [
        list(tree)
        for tree in product(range(size + 1), repeat=size)
        if all(reaches_root(tree, word) for word in range(1, size + 1))
        and not (single_root and tree.count(0) > 1)
    ]


def random_scores(size, seed, forbidden=0.0):
    random = np.random.default_rng([size, seed])
    scores = random.normal(scale=3, size=(size, size + 1))
    return np.where(random.random(scores.shape) < forbidden, -np.inf, scores)


def test_projective_means_that_no_arcs_cross():
    assert all(is_projective(tree) != crosses(tree) for tree in all_trees(5, False))


@pytest.mark.parametrize("size", range(1, 6))
def test_eisner_finds_the_best_projective_tree(size):
    projective = [tree for tree in all_trees(size, False) if not crosses(tree)]
    for seed in range(20):
        scores = random_scores(size, seed)
        assert best_projective_tree(scores) == max(projective, key=lambda t: tree_score(scores, t))


@pytest.mark.parametrize("seed", range(6))
def test_cycles_within_cycles_give_the_tree_that_networkx_finds(seed):
    scores = random_scores(25, seed)
    scores[:, 0] -= 10 * seed
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        (parent, word + 1, score + 1000)
        for (word, parent), score in np.ndenumerate(scores)
        if parent != word + 1
    )
    parents = {word: parent for parent, word in nx.maximum_spanning_arborescence(graph).edges}
    assert best_spanning_tree(scores) == [parents[word] for word in range(1, 26)]


@pytest.mark.parametrize("single_root", [True, False])
@pytest.mark.parametrize("crossing_cost", [0.0, 2.0, 100.0])
@pytest.mark.parametrize("forbidden", [0.0, 0.5])
def test_the_best_tree_is_the_best_of_all(single_root, crossing_cost, forbidden):
    for size, seed in CASES:
        scores = random_scores(size, seed, forbidden)
        worth = {
            tuple(tree): tree_score(scores, tree) - crossing_cost * crosses(tree)
            for tree in all_trees(size, single_root)
        }
        if max(worth.values()) == -np.inf:
            with pytest.raises(NoTreeError):
                best_tree(scores, single_root=single_root, crossing_cost=crossing_cost)
        else:
            found = best_tree(scores, single_root=single_root, crossing_cost=crossing_cost)
            assert tuple(found) == max(worth, key=worth.get)


@pytest.mark.parametrize("single_root", [True, False])
@pytest.mark.parametrize("forbidden", [0.0, 0.3])
def test_marginals_are_sums_over_all_trees(single_root, forbidden):
    for size, seed in CASES:
        scores = random_scores(size, seed, forbidden)
        sums = np.zeros_like(scores)
        for tree in all_trees(size, single_root):
            sums[np.arange(size), tree] += np.exp(tree_score(scores, tree))
        if total := sums[0].sum():
            found = arc_marginals(scores, single_root=single_root)
            assert found == pytest.approx(sums / total, abs=1e-6)


@pytest.mark.parametrize("single_root", [True, False])
def test_marginals_survive_two_words_that_are_sure_of_each_other(single_root):
    scores = np.array([[-900.0, 0, 0], [-900, 0, 0]])
    halves = np.array([[0.5, 0, 0.5], [0.5, 0.5, 0]])
    assert arc_marginals(scores, single_root=single_root) == pytest.approx(halves, abs=1e-4)


def test_no_words_make_the_empty_tree():
    assert best_tree(np.zeros((0, 1)), single_root=False) == []
