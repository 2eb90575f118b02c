"""Sentences of like length, for all of which a head runs at once."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, Integers, log_softmax

if TYPE_CHECKING:
    from parser_backend.model.network import Network


class Cohort:
    """Calling a head costs more than its arithmetic on one sentence.

    So the first member to ask for a head's scores has them worked out for all.
    """

    def __init__(self, network: "Network", states: Sequence[NDArray[np.float32]]) -> None:
        self._network = network
        self._sizes = [len(each) for each in states]
        self._states = np.zeros((len(states), max(self._sizes), states[0].shape[1]), np.float32)
        for padded, each in zip(self._states, states, strict=True):
            padded[: len(each)] = each
        self._scores: dict[str, NDArray[np.float32]] = {}

    def states(self, member: int) -> NDArray[np.float32]:
        return self._states[member, : self._sizes[member]]

    def word_labels(self, head: str, member: int) -> Floats:
        return self._of(member, self._run(head))

    def arcs(self, head: str, member: int) -> Floats:
        return self._of(member, self._run(head)[:, :, : self._sizes[member]])

    def favourite_parents(self, head: str, member: int) -> list[int]:
        """Each word's likeliest, whether or not they make a tree."""
        return list(self.arcs(head, member).argmax(axis=1).tolist())

    def favourite_labels(self, head: str, arcs: str, member: int) -> Floats:
        """Of the arcs to the favourite parents of the head `arcs`."""
        if head not in self._scores:
            self._run(head, parents=self._run(arcs).argmax(axis=2))
        return self._of(member, self._scores[head])

    def _of(self, member: int, scores: NDArray[np.float32]) -> Floats:
        return scores[member, : self._sizes[member] - 1].astype(np.float64)

    def _run(self, head: str, **inputs: Integers) -> NDArray[np.float32]:
        if head not in self._scores:
            scores = self._network.run(head, {"states": self._states, **inputs})
            if self._network.manifest.heads[head].kind == "arcs":
                for member, size in enumerate(self._sizes):
                    scores[member, :, size:] = -np.inf
            scores /= self._network.temperatures.get(head, 1)
            self._scores[head] = log_softmax(scores)
        return self._scores[head]
