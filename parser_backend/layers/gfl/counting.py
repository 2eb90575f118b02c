"""Promiscuity and commitment: how many trees an analysis leaves open."""

from collections import Counter
from collections.abc import Sequence
from math import log, prod
from typing import NamedTuple

from parser_backend.layers.gfl.constraints import (
    Budget,
    Parents,
    TooTangledError,
    choices,
    loose_parents,
    symmetric_fudges,
)
from parser_backend.layers.gfl.value import ROOT, Analysis, Lexical


class Promiscuity(NamedTuple):
    """The number of supported trees, or an upper bound if it is not `exact`."""

    trees: int
    exact: bool = True


def promiscuity(analysis: Analysis) -> Promiscuity:
    """Count the trees under each choice of fudge tops, and add them up."""
    symmetric = symmetric_fudges(analysis)
    budget = Budget()
    try:
        options = choices(analysis, budget, symmetric)
        trees = sum(count_trees(analysis.lexicals, parents, budget) for parents in options)
    except TooTangledError:
        return Promiscuity(_upper_bound(analysis), exact=False)
    return Promiscuity(trees * prod(len(fudge.parts) for fudge in symmetric))


def commitment(trees: int, lexical_nodes: int) -> float | None:
    """1 if one tree is left, 0 if all are, and None if there is no tree or no node.

    >>> round(commitment(trees=6, lexical_nodes=6), 3)
    0.816
    """
    if not trees or not lexical_nodes:
        return None
    return 1.0 if trees == 1 else 1 - log(trees) / log(_all_trees(lexical_nodes))


def count_trees(nodes: Sequence[Lexical], parents: Parents, budget: Budget) -> int:
    """The number of trees within `parents`, by the matrix-tree theorem on a smaller graph.

    A node with one parent is merged into it. The free nodes are merged into one, which divides
    the count by the number of all nodes for each that goes (Cayley's formula for forests).
    """
    budget.spend(len(nodes) + sum(map(len, parents.values())))
    free = [node for node in nodes if node not in parents]
    merged = {node: min(allowed) for node, allowed in parents.items() if len(allowed) == 1}
    merged |= dict.fromkeys(free[1:], min(free, default=ROOT))
    groups = _groups([ROOT, *nodes], merged)
    if groups is None:
        return 0
    kept = [node for node in nodes if node not in merged]
    budget.spend(len(kept) ** 3 // 10)
    laplacian = []
    for node in kept:
        weights = Counter(groups[parent] for parent in parents.get(node, groups))
        weights[node] -= weights.total()
        laplacian.append([-weights[other] for other in kept])
    return _determinant(laplacian) * prod(len(nodes) + 1 for _ in free[1:])


def _upper_bound(analysis: Analysis) -> int:
    nodes, parents = analysis.lexicals, loose_parents(analysis)
    try:
        return count_trees(nodes, parents, Budget())
    except TooTangledError:
        every_pick = prod(len(parents.get(node, nodes)) for node in nodes)
        return min(every_pick, _all_trees(len(nodes)))


def _all_trees(lexical_nodes: int) -> int:
    return int((lexical_nodes + 1) ** (lexical_nodes - 1))


def _groups(
    nodes: Sequence[Lexical], merged: dict[Lexical, Lexical]
) -> dict[Lexical, Lexical] | None:
    """Where each node ends up when it follows `merged`, or None if some go round in a cycle."""
    groups: dict[Lexical, Lexical] = {}
    for node in nodes:
        path = [node]
        while path[-1] in merged and path[-1] not in groups:
            path.append(merged[path[-1]])
            if len(path) > len(nodes):
                return None
        groups.update(dict.fromkeys(path, groups.get(path[-1], path[-1])))
    return groups


def _determinant(laplacian: list[list[int]]) -> int:
    """Bareiss's elimination, which stays in integers. A Laplacian with a zero pivot is singular."""
    rows, previous = laplacian, 1
    while rows and previous:
        (pivot, *above), *below = rows
        rows = [
            [
                (entry * pivot - first * top) // previous
                for entry, top in zip(rest, above, strict=True)
            ]
            for first, *rest in below
        ]
        previous = pivot
    return previous
