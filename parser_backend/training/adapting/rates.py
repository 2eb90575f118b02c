"""How fast trained weights may move.

Those that are mostly right have little to gain, and would lose by fitting each of their errors. So
only new labels call for a high rate.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from parser_backend.training.adapting.fitting import Rate

_LEAST_NOVELTY = 3
"""How often a new label must occur to be worth the higher rate."""


class Rates(NamedTuple):
    gentle: Rate
    bold: Rate

    def suiting(self, new_labels: Iterable[Hashable]) -> Rate:
        """
        >>> [Rates(Rate(1), Rate(2)).suiting(labels).peak for labels in ("", "abab", "aaa")]
        [1, 1, 2]
        """
        novelty = max(Counter(new_labels).values(), default=0)
        return self.bold if novelty >= _LEAST_NOVELTY else self.gentle


FOR_NEW_HEADS = Rate(3e-3)
FOR_PARSER_HEADS = Rates(Rate(1e-3, pull=20, noise=2e-3), Rate(1e-3, pull=5))
FOR_OWN_HEADS = Rates(Rate(5e-4, pull=10, noise=1e-3), Rate(1e-3, pull=2))
"""Those that a layer has in a folder of its own."""
