"""The model's labels for spans: *chains* of categories from the outermost in, such as `S VP`.

The first label is the empty chain, which a span has if it is no constituent.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.decoding.cky import Span
from parser_backend.layers.trees.value import Tree


def chains(tree: Tree) -> dict[Span, str]:
    """The chain of each span of words that is a constituent."""
    found = defaultdict(list)
    for constituent in tree.constituents:
        found[constituent.span].append(constituent.label)
    return {span: " ".join(categories) for span, categories in found.items()}


class Chains:
    """
    >>> known = Chains(["", "S VP", "VP"])
    >>> known.categories, known.category_odds(np.array([[0.25, 0.25, 0.5]])).tolist()
    (['S', 'VP'], [[0.25, 0.75]])
    """

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = labels
        members = [label.split() for label in labels]
        self.categories = sorted({category for chain in members for category in chain})
        self._holds = np.array([[c in chain for c in self.categories] for chain in members], float)
        self.lengths = np.array([len(chain) for chain in members])

    def category_odds(self, odds: Floats) -> Floats:
        """From rows of the chains' probabilities to rows of the categories'."""
        by_category: Floats = odds @ self._holds
        return by_category

    def expected_matches(self, odds: Floats) -> Floats:
        """How many of each chain's brackets are right, on average."""
        matches: Floats = self.category_odds(odds) @ self._holds.T
        return matches

    def fitting(self, said: str, barred: Collection[str]) -> Mask:
        """The chains that have `said` in them unbroken, and add no category that is `barred`."""
        unwanted = set(barred).difference(said.split())
        return np.array(
            [
                (not said or f" {said} " in f" {label} ") and unwanted.isdisjoint(label.split())
                for label in self.labels
            ]
        )


chains_of = cache(Chains)
