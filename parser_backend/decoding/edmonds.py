"""The best spanning tree, by the Chu-Liu-Edmonds algorithm in quadratic time (Tarjan 1977)."""

import numpy as np

from parser_backend.decoding.arrays import Floats, Integers

_Arc = tuple[int, int]
"""A word and its parent."""


def best_spanning_tree(scores: Floats) -> list[int]:
    """The best tree, whether or not arcs cross. Every word's score for the root must be finite.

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
    """A *group* is a word or a contracted cycle, and goes by the number of one of its words."""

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
        """An arc into the cycle is worth what it gains over the arc that it would displace."""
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
        """Each cycle keeps its arcs, but for the one that the arc into it displaces."""
        for group, arcs, groups_before in reversed(self._cycles):
            word, parent = self._chosen[group]
            self._chosen |= arcs | {int(groups_before[word]): (word, parent)}
        return [self._chosen[word][1] for word in range(1, len(self.groups))]
