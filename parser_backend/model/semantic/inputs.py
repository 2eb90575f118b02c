"""Words and the paths between them as the arrays that heads take. Training shares this."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.model.semantic.syntax import Integers, Syntax
from parser_backend.model.semantic.vectors import WordVectors

Arrays: TypeAlias = Mapping[str, NDArray[Any]]

UNKNOWN = 0
"""The number of every label that is not listed."""

_LONGEST_PATH = 4
"""Up or down the dependency tree."""
_GAPS = np.array([-20, -12, -7, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 8, 13, 21])

PATHS = (_LONGEST_PATH + 1) ** 2
GAPS = len(_GAPS)
"""The highest numbers that `pair_inputs` gives to a path and to a gap."""


@dataclass(frozen=True)
class WordLabels:
    """The labels of words that the heads have an embedding for, numbered from 1."""

    lemmas: Mapping[str, int]
    word_classes: Mapping[str, int]
    dependencies: Mapping[str, int]


def numbers_of(labels: Iterable[str], numbers: Mapping[str, int]) -> Integers:
    """
    >>> numbers_of(["NOUN", "INTJ"], {"NOUN": 1}).tolist()
    [1, 0]
    """
    return np.array([numbers.get(label, UNKNOWN) for label in labels], dtype=np.int64)


def word_inputs(syntax: Syntax, labels: WordLabels, vectors: WordVectors) -> Arrays:
    """What the context network reads, by word."""
    markers = syntax.dependent_by("case", "mark")
    marking = (syntax.lemmas[markers[n]] if n in markers else "" for n in range(len(syntax.words)))
    return {
        "states": syntax.states,
        "spellings": vectors.of(syntax.keys),
        "lemmas": numbers_of(syntax.lemmas, labels.lemmas),
        "markers": numbers_of(marking, labels.lemmas),
        "word_classes": numbers_of(syntax.word_classes, labels.word_classes),
        "dependencies": numbers_of(syntax.dependencies, labels.dependencies),
        "parents": np.array(syntax.parents, dtype=np.int64),
    }


def pair_inputs(syntax: Syntax, labels: WordLabels, words: Integers) -> Arrays:
    """For each pair of these words, which may repeat, how one gets from the first to the second.

    `paths` says how far up and down the tree, `branches` by which dependency the first word's
    side leaves the summit of the path, and `gaps` how far along the sentence.
    """
    shared = syntax.shared_depths(words)
    rises = np.minimum(syntax.depths[words][:, None] - shared, _LONGEST_PATH)
    # The -1 that ends a lineage picks the last entry: the word is the summit itself.
    arcs = np.append(numbers_of(syntax.dependencies, labels.dependencies), UNKNOWN)
    paths = rises * (_LONGEST_PATH + 1) + rises.T
    np.fill_diagonal(paths, PATHS)
    return {
        "paths": paths,
        "branches": arcs[syntax.lineages[words[:, None], shared]],
        "gaps": np.searchsorted(_GAPS, words[None, :] - words[:, None], side="right"),
    }


def as_batch(arrays: Arrays) -> Arrays:
    """One sentence's arrays as a batch of one."""
    return {name: array[None] for name, array in arrays.items()}
