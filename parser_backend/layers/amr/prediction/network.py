"""The AMR heads on one sentence, and the arrays that they take."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.layers.amr.concept_graph import ConceptGraph, stem
from parser_backend.layers.amr.prediction.candidates import ConceptCandidate, ConceptEvidence
from parser_backend.layers.amr.prediction.lexicon import (
    KINDS,
    LEXICON,
    NOTHING,
    AmrLexicon,
    general_role,
)
from parser_backend.layers.amr.value import is_number, is_roleset
from parser_backend.model.semantic.heads import (
    Arrays,
    LayerHeads,
    WordLabels,
    WordVectors,
    as_batch,
    numbers_of,
    pair_inputs,
)
from parser_backend.model.semantic.syntax import Syntax

# Candidates and nodes as the arrays that the network takes. Training shares this.


_CORE_ROLES = tuple(f":ARG{number}" for number in range(5))
_FUNCTIONS = ("PAG", "PPT", "GOL", "CAU", "PRD", "DIR", "LOC")
_OF_LABEL, _PER_ROLE = 4, 3 + len(_FUNCTIONS)
TRAITS = _OF_LABEL + len(_CORE_ROLES) * _PER_ROLE


class InputNode(NamedTuple):
    """A node that can take relations, the word that it hangs on, and the fragment that it is in."""

    word: int
    fragment: ConceptGraph
    node: int


class AmrInputs:
    """Encodes candidates and nodes as the network's input arrays."""

    def __init__(self, lexicon: AmrLexicon, word_labels: WordLabels, vectors: WordVectors) -> None:
        self._lexicon = lexicon
        self._word_labels = word_labels
        self._vectors = vectors
        self._roles = lexicon.labels.role_numbers
        self._traits = lru_cache(maxsize=20_000)(self._traits_of)

    def candidates(self, syntax: Syntax, candidates: Sequence[ConceptCandidate]) -> Arrays:
        evidence = np.zeros((len(candidates), len(ConceptEvidence)), dtype=np.float32)
        rows = [row for row, each in enumerate(candidates) for _ in each.evidence]
        columns = [column for each in candidates for column in each.evidence]
        evidence[rows, columns] = [value for each in candidates for value in each.evidence.values()]
        spans, cores = [each.span for each in candidates], [each.core for each in candidates]
        places = [(span.start, syntax.head_of(span), span.stop - 1) for span in spans]
        texts = ["" if kind in ("name", "date") else text for kind, text in cores]
        return {
            "places": np.array(places, dtype=np.int64),
            "kinds": np.array([KINDS.index(kind) for kind, _ in cores], dtype=np.int64),
            "concepts": numbers_of(texts, self._lexicon.labels.concepts),
            "traits": np.array([self._traits(text) for text in texts]),
            "evidence": evidence,
            "usual_shells": np.array([each.shell for each in candidates], dtype=np.int64),
        }

    def vertices(self, syntax: Syntax, vertices: Sequence[InputNode]) -> Arrays:
        words = np.array([vertex.word for vertex in vertices], dtype=np.int64)
        labels = [fragment.nodes[node].label for _, fragment, node in vertices]
        held = np.zeros((len(vertices), 2, len(self._roles) + 1), dtype=np.float32)
        for row, (_, fragment, node) in enumerate(vertices):
            for side, relations in enumerate((fragment.outgoing(node), fragment.incoming(node))):
                for relation in relations:
                    held[row, side, self._roles.get(general_role(relation.role), -1)] = 1
        return {
            "words": words,
            "concepts": numbers_of(labels, self._lexicon.labels.concepts),
            "meanings": self._vectors.of([stem(label).replace("-", " ") for label in labels]),
            "traits": np.array([self._traits(label) for label in labels]),
            "held": held.reshape(len(vertices), -1),
            **pair_inputs(syntax, self._word_labels, words),
            "present": np.ones(len(vertices), dtype=np.float32),
        }

    def _traits_of(self, label: str) -> NDArray[np.float32]:
        """Encode a label's kind, and what PropBank says of its roles, as features."""
        arguments = self._lexicon.arguments.get(label, {})
        values: list[float] = [is_roleset(label), bool(arguments), is_number(label), '"' in label]
        for role in _CORE_ROLES:
            if argument := arguments.get(role):
                values += [1, argument.filled / 100, argument.leading / 100]
                values += [argument.function == function for function in _FUNCTIONS]
            else:
                values += [0] * _PER_ROLE
        return np.array(values, dtype=np.float32)


CONCEPTS, RELATIONS = "concepts", "relations"
"""The names of the heads."""


class RelationScores(NamedTuple):
    roles: Floats
    """By source, target and role: the log odds against there being no relation."""
    parents: Floats
    """By child and parent: the probability. The top is its own parent."""


class AmrNetwork:
    """Runs the concept and relation heads on one sentence."""

    def __init__(self, heads: LayerHeads, syntax: Syntax) -> None:
        self.syntax = syntax
        self.lexicon = heads.table(LEXICON, AmrLexicon)
        self._heads = heads
        self._inputs = _inputs_of(heads)
        self._context = heads.context(syntax)

    def concepts(self, found: Sequence[ConceptCandidate]) -> tuple[Floats, Mapping[int, Floats]]:
        """Score each candidate, and each shell for the candidates that evoke something."""
        wanted = [number for number, each in enumerate(found) if each.core != NOTHING] or [0]
        arrays = self._inputs.candidates(self.syntax, found)
        inputs = {"context": self._context, **arrays, "wanted": np.array(wanted, dtype=np.int64)}
        cores, shells = self._heads.run(CONCEPTS, inputs)
        return cores.astype(np.float64), dict(zip(wanted, shells.astype(np.float64), strict=True))

    def relations(self, vertices: Sequence[InputNode]) -> RelationScores:
        inputs = {"context": self._context, **self._inputs.vertices(self.syntax, vertices)}
        [roles], [parents] = self._heads.run(RELATIONS, as_batch(inputs))
        probabilities = np.exp(log_softmax(parents.astype(np.float64)))
        return RelationScores(roles.astype(np.float64), probabilities)


@lru_cache(maxsize=1)
def _inputs_of(heads: LayerHeads) -> AmrInputs:
    """Build the input encoder once for all sentences, since it caches features."""
    return AmrInputs(heads.table(LEXICON, AmrLexicon), heads.labels, heads.vectors)
