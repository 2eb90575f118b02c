"""The AMR heads, as they see one sentence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.layers.amr.prediction.candidates import Candidate
from parser_backend.layers.amr.prediction.inputs import Inputs, Vertex
from parser_backend.layers.amr.prediction.lexicon import LEXICON, Lexicon
from parser_backend.model.semantic.heads import LayerHeads
from parser_backend.model.semantic.inputs import as_batch
from parser_backend.model.semantic.syntax import Syntax

CONCEPTS, RELATIONS = "concepts", "relations"
"""The names of the heads."""


class RelationScores(NamedTuple):
    roles: Floats
    """By source, target and role: the log odds against there being no relation."""
    parents: Floats
    """By child and parent: the probability. The top is its own parent."""


class AmrNetwork:
    def __init__(self, heads: LayerHeads, syntax: Syntax) -> None:
        self.syntax = syntax
        self.lexicon = heads.table(LEXICON, Lexicon)
        self._heads = heads
        self._inputs = Inputs(self.lexicon, heads.labels, heads.vectors)
        self._context = heads.context(syntax)

    def concepts(self, found: Sequence[Candidate]) -> tuple[Floats, Floats]:
        """A score for each candidate, and a row of scores for the shells around it."""
        arrays = self._inputs.candidates(self.syntax, found)
        inputs = {"context": self._context, **arrays, "wanted": np.arange(len(found), dtype="i8")}
        cores, shells = self._heads.run(CONCEPTS, inputs)
        return cores.astype(np.float64), shells.astype(np.float64)

    def relations(self, vertices: Sequence[Vertex]) -> RelationScores:
        inputs = {"context": self._context, **self._inputs.vertices(self.syntax, vertices)}
        [roles], [parents] = self._heads.run(RELATIONS, as_batch(inputs))
        probabilities = np.exp(log_softmax(parents.astype(np.float64)))
        return RelationScores(roles.astype(np.float64), probabilities)
