"""Candidates and nodes as the arrays that the network takes. Training shares this."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.amr.aligning.concepts import ConceptGraph, stem
from parser_backend.layers.amr.prediction.candidates import Candidate
from parser_backend.layers.amr.prediction.evidence import Evidence
from parser_backend.layers.amr.prediction.fragments import KINDS
from parser_backend.layers.amr.prediction.lexicon import Lexicon, general_role
from parser_backend.layers.amr.spelling import is_number, is_roleset
from parser_backend.model.semantic.inputs import Arrays, WordLabels, numbers_of, pair_inputs
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.vectors import WordVectors

_CORE_ROLES = tuple(f":ARG{number}" for number in range(5))
_FUNCTIONS = ("PAG", "PPT", "GOL", "CAU", "PRD", "DIR", "LOC")
_OF_LABEL, _PER_ROLE = 4, 3 + len(_FUNCTIONS)
TRAITS = _OF_LABEL + len(_CORE_ROLES) * _PER_ROLE


class Vertex(NamedTuple):
    """A node that can take relations, the word that it hangs on, and the fragment that it is in."""

    word: int
    fragment: ConceptGraph
    node: int


class Inputs:
    """Turns what the lexicon can name into numbers."""

    def __init__(self, lexicon: Lexicon, word_labels: WordLabels, vectors: WordVectors) -> None:
        self._lexicon = lexicon
        self._word_labels = word_labels
        self._vectors = vectors
        self._roles = lexicon.labels.role_numbers
        self._traits = lru_cache(maxsize=20_000)(self._traits_of)

    def candidates(self, syntax: Syntax, candidates: Sequence[Candidate]) -> Arrays:
        evidence = np.zeros((len(candidates), len(Evidence)), dtype=np.float32)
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

    def vertices(self, syntax: Syntax, vertices: Sequence[Vertex]) -> Arrays:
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
        """What kind of label it is, and what PropBank says of its roles."""
        arguments = self._lexicon.arguments.get(label, {})
        values: list[float] = [is_roleset(label), bool(arguments), is_number(label), '"' in label]
        for role in _CORE_ROLES:
            if argument := arguments.get(role):
                values += [1, argument.filled / 100, argument.leading / 100]
                values += [argument.function == function for function in _FUNCTIONS]
            else:
                values += [0] * _PER_ROLE
        return np.array(values, dtype=np.float32)
