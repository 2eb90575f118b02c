"""Dependency trees from arc scores: Eisner, Chu-Liu-Edmonds, and marginals over all trees."""

from collections.abc import Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, Integers, without_loops

# The best projective tree, by Eisner's (1996) algorithm over spans.


def best_projective_tree(scores: Floats) -> list[int]:
    """Find the best projective tree, by Eisner's algorithm. The root is left of the first word.

    >>> best_projective_tree(np.array([[0.0, 0, 5], [3, 1, 0]]))
    [2, 0]
    """
    return _Chart(scores).best_tree()


class _Chart:
    """The best score of each kind of span, by its width and by the node at one of its ends.

    A *half* is a head with all its descendants on one side. A *link* is an arc with all that lies
    under it. Keeping halves by both their start and their end makes every step a plain slice.
    """

    def __init__(self, scores: Floats) -> None:
        size = len(scores) + 1
        arcs = np.vstack([np.full(size, -np.inf), scores])
        self._size = size
        self._right_from, self._right_to, self._left_from, self._left_to = np.zeros((4, size, size))
        self._right_link_from, self._left_link_to = np.zeros((2, size, size))
        for width in range(1, size):
            starts, ends = slice(0, size - width), slice(width, size)
            inner = self._link_splits(width, starts, ends).max(axis=0)
            self._right_link_from[width, starts] = inner + arcs.diagonal(-width)
            self._left_link_to[width, ends] = inner + arcs.diagonal(width)
            right = self._right_splits(width, starts, ends).max(axis=0)
            self._right_from[width, starts] = self._right_to[width, ends] = right
            left = self._left_splits(width, starts, ends).max(axis=0)
            self._left_from[width, starts] = self._left_to[width, ends] = left

    def best_tree(self) -> list[int]:
        parents = [0] * self._size
        halves = [(0, self._size - 1)]
        while halves:
            head, edge = halves.pop()
            if head == edge:
                continue
            if head < edge:
                child = head + 1 + int(self._right_splits(edge - head, head, edge).argmax())
            else:
                child = edge + int(self._left_splits(head - edge, edge, head).argmax())
            parents[child] = head
            start, end = sorted((head, child))
            seam = start + int(self._link_splits(end - start, start, end).argmax())
            halves += [(child, edge), (start, seam), (end, seam + 1)]
        return parents[1:]

    def _link_splits(self, width: int, start: int | slice, end: int | slice) -> Floats:
        """Two halves that face each other, for each place where they could meet."""
        return np.add(self._right_from[:width, start], self._left_to[:width, end][::-1])

    def _right_splits(self, width: int, start: int | slice, end: int | slice) -> Floats:
        """A link to the right and its dependent's right half, for each such dependent."""
        links = self._right_link_from[1 : width + 1, start]
        return np.add(links, self._right_to[:width, end][::-1])

    def _left_splits(self, width: int, start: int | slice, end: int | slice) -> Floats:
        """A link to the left and its dependent's left half, for each such dependent."""
        links = self._left_link_to[1 : width + 1, end]
        return np.add(self._left_from[:width, start], links[::-1])


# The best spanning tree, by the Chu-Liu-Edmonds algorithm in quadratic time (Tarjan 1977).


_Arc = tuple[int, int]
"""A word and its parent."""


def best_spanning_tree(scores: Floats) -> list[int]:
    """Find the maximum spanning tree, by Chu-Liu-Edmonds. Scores for the root must be finite.

    >>> best_spanning_tree(np.array([[1.0, 0, 5], [3, 4, 0]]))
    [2, 0]
    """
    graph = _Graph(scores)
    rooted = {0}
    for word in range(1, len(scores) + 1):
        path: dict[int, int] = {}
        group = int(graph.groups[word])
        while group not in rooted:
            if group in path:
                graph.contract([path.popitem()[0] for _ in range(len(path) - path[group])], group)
            path[group] = len(path)
            group = graph.choose_parent(group)
        rooted.update(path)
    return graph.expanded()


class _Graph:
    """The graph of Chu-Liu-Edmonds.

    A *group* is a word or a contracted cycle, and goes by the number of one of its words.
    """

    def __init__(self, scores: Floats) -> None:
        size = len(scores) + 1
        self.groups = np.arange(size)
        # For each group and each word outside it: the best arc's score, and the word it enters.
        self._scores = np.vstack([np.zeros(size), scores])
        np.fill_diagonal(self._scores, -np.inf)
        self._entered = self.groups.repeat(size).reshape(size, size)
        self._chosen: dict[int, _Arc] = {}
        self._cycles: list[tuple[int, dict[int, _Arc], Integers]] = []

    def choose_parent(self, group: int) -> int:
        """Take the best arc into the group, and return the group that it comes from."""
        parent = int(self._scores[group].argmax())
        self._chosen[group] = int(self._entered[group, parent]), parent
        return int(self.groups[parent])

    def contract(self, cycle: list[int], group: int) -> None:
        """Contract a cycle into one node.

        An arc into the cycle is worth what it gains over the arc that it would displace.
        """
        self._cycles.append((group, {each: self._chosen[each] for each in cycle}, self.groups))
        gains = self._scores[cycle]
        gains -= gains.max(axis=1, keepdims=True)
        best = gains.argmax(axis=0), np.arange(len(self.groups))
        self._scores[group], self._entered[group] = gains[best], self._entered[cycle][best]
        renamed = best[1].copy()
        renamed[cycle] = group
        self.groups = renamed[self.groups]
        self._scores[group, self.groups == group] = -np.inf

    def expanded(self) -> list[int]:
        """Expand the cycles into a tree. Each keeps its arcs, except the one that is displaced."""
        for group, arcs, groups_before in reversed(self._cycles):
            word, parent = self._chosen[group]
            self._chosen |= arcs | {int(groups_before[word]): (word, parent)}
        return [self._chosen[word][1] for word in range(1, len(self.groups))]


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
    if not crossing_cost or is_projective(tree):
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
    """Whether the parents form a cycle, by pointer doubling."""
    above = [0, *parents]
    for _ in range(len(parents).bit_length()):
        above = [above[ancestor] for ancestor in above]
    return any(above)


def _arc_scores(scores: Floats, tree: Sequence[int]) -> Floats:
    return scores[np.arange(len(tree)), tree]


_FAINTEST = -23.0
"""An allowed arc weighs at least e to this power of its word's best, so the matrix inverts well."""


def arc_marginals(scores: Floats, *, single_root: bool) -> Floats:
    """Compute each arc's marginal probability over all trees, by the matrix-tree theorem.

    A tree's probability grows as the exponential of its score.

    The allowed arcs must make at least one tree.

    >>> arc_marginals(np.zeros((2, 3)), single_root=True).round(2).tolist()
    [[0.5, 0.0, 0.5], [0.5, 0.5, 0.0]]
    """
    scores = without_loops(scores)
    relative = scores - scores.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(relative, _FAINTEST)) * np.isfinite(scores)
    to_root, to_word = weights[:, 0], weights[:, 1:]
    laplacian = np.diag(to_word.sum(axis=1)) - to_word
    if single_root:
        laplacian[:, 0] = to_root
    else:
        laplacian += np.diag(to_root)
    # An arc's probability is its weight times the slope of the log determinant in that weight.
    slopes = np.linalg.inv(laplacian).T
    root_slopes = (slopes[:, 0] if single_root else slopes.diagonal()).copy()
    if single_root:
        slopes[:, 0] = 0
    to_root *= root_slopes
    to_word *= slopes.diagonal()[:, None] - slopes
    marginals: Floats = np.abs(weights).clip(max=1)
    return marginals
