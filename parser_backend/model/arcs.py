"""From a pair of heads, for arcs and for their labels, to the arcs of a graph.

Words count from 1 here, and 0 is the root.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax, sigmoid, without_loops
from parser_backend.decoding.graphs import NO_ARC, best_labels
from parser_backend.graph import ROOT, word_id, word_number
from parser_backend.guidance import Guidance
from parser_backend.item import Guess
from parser_backend.model.guesses import guess, plausible
from parser_backend.model.network import Scores

Arcs = Mapping[tuple[int, int], str]
"""Labels by parent and dependent."""

EXPECTED = 2.0
"""What is added to the log odds of an arc, and of a label, that there is other reason to expect."""


class ScoredArc(NamedTuple):
    parent: int
    dependent: int
    label: str
    guesses: tuple[Guess, Guess]
    """Of its presence, and of its label."""

    @property
    def ends(self) -> tuple[int, int]:
        return self.parent, self.dependent


def further_arcs(
    scores: Scores, labeller: str, log_odds: Floats, kept: Arcs, expected: Arcs | None = None
) -> list[ScoredArc]:
    """Decode the best labelled arcs between words to add to those that are `kept`."""
    description, expected = scores.description(labeller), expected or {}
    columns = {label: column for column, label in enumerate(description.labels)}
    log_odds = without_loops(log_odds)
    for parent, dependent in expected:
        log_odds[dependent - 1, parent] += EXPECTED
    for parent, dependent in kept:
        log_odds[dependent - 1, parent] = -np.inf
    # No label makes up for an arc that is less likely than not, so only the others are labelled.
    dependents, parents = (places + 1 for places in np.nonzero(log_odds[:, 1:] > 0))
    if not len(parents):
        return []
    pairs = list(zip(parents.tolist(), dependents.tolist(), strict=True))
    labelling = scores.pair_labels(labeller, parents, dependents).scores
    for row, pair in enumerate(pairs):
        if (label := expected.get(pair, "")) in columns:
            labelling[row, columns[label]] += EXPECTED
    labelling, presence = log_softmax(labelling), log_odds[dependents - 1, parents]
    weights = presence[:, None] + labelling
    for (parent, _), label in kept.items():
        if label in description.deterministic:
            weights[parents == parent, columns[label]] = -np.inf
    deterministic = np.array([label in description.deterministic for label in columns])
    chosen = best_labels(weights, parents, deterministic).tolist()
    odds, chances = plausible(np.exp(labelling), description.labels), sigmoid(presence).tolist()
    arcs = []
    for (parent, dependent), column, chance, among in zip(
        pairs, chosen, chances, odds, strict=True
    ):
        if column != NO_ARC:
            head, label = word_id(parent - 1), description.labels[column]
            guesses = guess({head: chance}, head), guess(among, label)
            arcs.append(ScoredArc(parent, dependent, label, guesses))
    return arcs


def rejected_arcs(guidance: Guidance, length: int) -> Iterator[tuple[int, int]]:
    """Yield the arcs that a person rejected, as row (dependent) and column (parent).

    >>> list(rejected_arcs(Guidance([("w1.head", "root"), ("w0.head", "w1"), ("w0.upos", "X")]), 2))
    [(1, 0), (0, 2)]
    """
    for name, head in guidance.rejected:
        node, _, attribute = name.partition(".")
        # A coordination is named after the word that heads it.
        word, parent = word_number(node), word_number(head.rpartition(":")[2])
        parent = -1 if head == ROOT else parent
        if word is None or parent is None:
            continue
        if attribute == "head" and max(word, parent) < length:
            yield word, parent + 1
