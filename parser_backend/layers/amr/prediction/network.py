"""The AMR heads, as they see one sentence."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.layers.amr.prediction.candidates import Candidate
from parser_backend.layers.amr.prediction.fragments import NOTHING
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
        self._inputs = _inputs_of(heads)
        self._context = heads.context(syntax)

    def concepts(self, found: Sequence[Candidate]) -> tuple[Floats, Mapping[int, Floats]]:
        """A score for each candidate, and for each that evokes something a score for each shell."""
        wanted = [number for number, each in enumerate(found) if each.core != NOTHING] or [0]
        arrays = self._inputs.candidates(self.syntax, found)
        inputs = {"context": self._context, **arrays, "wanted": np.array(wanted, dtype=np.int64)}
        cores, shells = self._heads.run(CONCEPTS, inputs)
        return cores.astype(np.float64), dict(zip(wanted, shells.astype(np.float64), strict=True))

    def relations(self, vertices: Sequence[Vertex]) -> RelationScores:
        inputs = {"context": self._context, **self._inputs.vertices(self.syntax, vertices)}
        [roles], [parents] = self._heads.run(RELATIONS, as_batch(inputs))
        probabilities = np.exp(log_softmax(parents.astype(np.float64)))
        return RelationScores(roles.astype(np.float64), probabilities)


@lru_cache(maxsize=1)
def _inputs_of(heads: LayerHeads) -> Inputs:
    """Kept from sentence to sentence, since it remembers what it has worked out."""
    return Inputs(heads.table(LEXICON, Lexicon), heads.labels, heads.vectors)
