"""The best tree over the words that belong in it, within what a person's fragments allow."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import cast

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.marginals import arc_marginals
from parser_backend.decoding.trees import (
    NoTreeError,
    best_tree,
    crossing_cost,
    is_projective,
    tree_score,
)
from parser_backend.layers.gfl.constraints import Budget, Parents, TooTangledError, choices
from parser_backend.layers.gfl.prediction.opinions import arc_probabilities, temperature
from parser_backend.layers.gfl.tree import Attachment, Label, Tree
from parser_backend.layers.gfl.value import ROOT, Analysis, Lexical, word
from parser_backend.model import LabelScores, Scores
from parser_backend.model.arcs import rejected_arcs
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_MOST_CHOICES = 5000
"""How many choices of fudge tops are tried. Beyond that, the best so far is taken."""
_FAINTEST = 1e-30
_REJECTED = -1e4
"""Finite, since a person may write an arc that they rejected before."""


class Decoder:
    """The nodes are the person's words and multiwords, and the other words that the model keeps.

    The model leaves a word out by making it its own parent.
    """

    def __init__(
        self, scores: Scores, sentence: Sentence, fixed: Analysis, struck: Collection[int] = ()
    ) -> None:
        self._scores = scores
        probabilities = scores.shared("gfl", lambda: arc_probabilities(scores, sentence))
        self.left_out: Floats = probabilities.diagonal(1).copy()
        self.left_out[list(struck)] = 1
        self.mentioned = {number for node in fixed.lexicals for number in node.words}
        kept = set(np.flatnonzero(self.left_out < 0.5).tolist()) - self.mentioned
        self.nodes = sorted([*fixed.lexicals, *map(word, kept)])
        self._columns = {node: column for column, node in enumerate([ROOT, *self.nodes])}
        self._crossing_cost = crossing_cost(bool(fixed.arcs))
        self.scores = self._between_nodes(probabilities)
        self.arcs, tree = self._best_choice(self.scores, fixed)
        """The scores of the arcs that the best choice of fudge tops allows."""
        ends = list(self._columns)
        self.parents = {node: ends[column] for node, column in zip(self.nodes, tree, strict=True)}

    @cached_property
    def labels(self) -> LabelScores:
        """The scores of the labels on the arc of each node's first word."""
        heads = [0] * len(self.left_out)
        for node, parent in self.parents.items():
            heads[node.words[0]] = _number(parent)
        return self._scores.arc_labels("gfl.labels", heads)

    def marginals(self) -> Floats:
        return arc_marginals(self.arcs / temperature(self._scores), single_root=False)

    def labelled_tree(self, attached: Collection[Lexical]) -> Tree:
        """The tree over words. The arcs of nodes that the person has `attached` get no label."""
        tree = [Attachment(None)] * len(self.left_out)
        labels, scores = self.labels
        rankings = np.argsort(-scores).tolist()
        for node, parent in self.parents.items():
            first, *others = node.words
            ranked = (cast("Label", labels[column]) for column in rankings[first])
            allowed = {"_"} if node in attached else self._allowed_labels(node, parent)
            tree[first] = Attachment(_number(parent), next(filter(allowed.__contains__, ranked)))
            for number in others:
                tree[number] = Attachment(first + 1, "MWE")
        return tuple(tree)

    def _allowed_labels(self, node: Lexical, parent: Lexical) -> set[str]:
        """A word that the person mentioned never joins a multiword or becomes a coordinator."""
        if parent == ROOT or parent.words[0] in self.mentioned:
            return {"_"}
        if node.words[0] in self.mentioned:
            return {"_", "CONJ"}
        return {"_", "CONJ", "COORD", "MWE"}

    def _best_choice(self, arcs: Floats, fixed: Analysis) -> tuple[Floats, list[int]]:
        def merit(found: tuple[Floats, list[int]]) -> float:
            return tree_score(*found) - self._crossing_cost * (not is_projective(found[1]))

        best = max(self._trees(arcs, fixed), key=merit, default=None)
        if best is None:
            raise InputError("no tree was found that fits the annotation to keep")
        return best

    def _trees(self, arcs: Floats, fixed: Analysis) -> Iterator[tuple[Floats, list[int]]]:
        """For each choice of fudge tops, the arcs that it allows and the best tree of them."""
        with suppress(TooTangledError):
            for parents in islice(choices(fixed, Budget()), _MOST_CHOICES):
                allowed = self._within(arcs, parents)
                with suppress(NoTreeError):
                    tree = best_tree(allowed, single_root=False, crossing_cost=self._crossing_cost)
                    yield allowed, tree

    def _within(self, arcs: Floats, parents: Parents) -> Floats:
        allowed = arcs.copy()
        for node, candidates in parents.items():
            row, columns = self._columns[node] - 1, [self._columns[each] for each in candidates]
            allowed[row] = -np.inf
            allowed[row, columns] = arcs[row, columns]
        return allowed

    def _between_nodes(self, probabilities: Floats) -> Floats:
        """Arc scores in which a multiword has the arcs of all its words."""
        members = np.zeros((len(probabilities) + 1, len(self.nodes) + 1))
        members[0, 0] = 1
        for column, node in enumerate(self.nodes, 1):
            for number in node.words:
                members[number + 1, column] = 1
        arcs = np.log(members[1:, 1:].T @ probabilities @ members + _FAINTEST)
        for number, parent in rejected_arcs(self._scores.guidance, len(probabilities)):
            arcs[np.ix_(members[number + 1, 1:] > 0, members[parent] > 0)] = _REJECTED
        return arcs


def _number(node: Lexical) -> int:
    """A node as a head in a plain tree."""
    return node.words[0] + 1 if node.words else 0
