"""The best dependency tree: projective, unless the scores clearly want arcs to cross."""

from collections.abc import Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, without_loops
from parser_backend.decoding.edmonds import best_spanning_tree
from parser_backend.decoding.eisner import best_projective_tree

CROSSING_COST = 2.0
"""How much better than the best projective tree one with crossing arcs has to score."""
CORRECTED_CROSSING_COST = 8.0
"""The same once a person has set an arc: one that crosses it is then most likely wrong as well."""

# Real scores are far smaller than either, and a second root is better than a forbidden arc.
_ROOT_COST = 1e5
_FORBIDDEN = -1e8


class NoTreeError(ValueError):
    """The arcs that are allowed make no tree."""


def crossing_cost(is_corrected: bool) -> float:
    return CORRECTED_CROSSING_COST if is_corrected else CROSSING_COST


def best_tree(
    scores: Floats, *, single_root: bool, crossing_cost: float = CROSSING_COST
) -> list[int]:
    """The tree with the highest sum of arc scores, less `crossing_cost` if any arcs cross.

    >>> scores = np.array([[4.0, 0, 1], [3, 1, 0]])
    >>> best_tree(scores, single_root=False), best_tree(scores, single_root=True)
    ([0, 0], [0, 1])
    """
    if not len(scores):
        return []
    scores = np.maximum(without_loops(scores), _FORBIDDEN)
    tree: list[int] = scores.argmax(axis=1).tolist()
    if single_root:
        # Every tree pays this once. One with more roots pays more, and so never wins.
        scores[:, 0] -= _ROOT_COST
    # Each word's favourite parent mostly makes a tree, and then there is nothing to search.
    if _has_cycle(tree) or (single_root and tree.count(0) > 1):
        tree = best_spanning_tree(scores)
    if _arc_scores(scores, tree).min() <= _FORBIDDEN or (single_root and tree.count(0) > 1):
        raise NoTreeError
    if is_projective(tree):
        return tree
    projective = best_projective_tree(scores)
    gain = tree_score(scores, tree) - tree_score(scores, projective)
    return tree if gain > crossing_cost else projective


def tree_score(scores: Floats, tree: Sequence[int]) -> float:
    return float(_arc_scores(scores, tree).sum())


def is_projective(tree: Sequence[int]) -> bool:
    """Whether no two arcs cross, those from the root included.

    >>> is_projective([2, 0, 2]), is_projective([3, 0, 2])
    (True, False)
    """
    spans = sorted([(n, -head) if n < head else (head, -n) for n, head in enumerate(tree, 1)])
    open_ends = [len(tree) + 1]
    for start, negated_end in spans:
        while open_ends[-1] <= start:
            open_ends.pop()
        if -negated_end > open_ends[-1]:
            return False
        open_ends.append(-negated_end)
    return True


def _has_cycle(parents: Sequence[int]) -> bool:
    """Each round doubles how far up every word has looked."""
    above = [0, *parents]
    for _ in range(len(parents).bit_length()):
        above = [above[ancestor] for ancestor in above]
    return any(above)


def _arc_scores(scores: Floats, tree: Sequence[int]) -> Floats:
    return scores[np.arange(len(tree)), tree]
