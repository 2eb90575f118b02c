"""The best projective tree, by Eisner's (1996) algorithm over spans."""

import numpy as np

from parser_backend.decoding.arrays import Floats


def best_projective_tree(scores: Floats) -> list[int]:
    """The best tree without crossing arcs. The root stands left of the first word.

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
