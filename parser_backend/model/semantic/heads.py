"""A layer's own heads and tables, in the model's folder of the layer's name."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, TypeAlias, TypeVar, cast
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from parser_backend.model.lockstep import batched, joined_inputs
from parser_backend.model.manifest import LAYER_MANIFEST, graph_path, read_table
from parser_backend.model.pieces import PieceVocabulary, read_embeddings
from parser_backend.model.rewriting import PADDING
from parser_backend.model.semantic.syntax import Integers, Syntax
from parser_backend.model.session import Session
from parser_backend.model.threads import releasing_decode_lock
from parser_backend.problem import InputError

# What words mean out of context, which the encoder's last layer has traded for syntax.


OWN_VECTORS = "pieces.npy"
"""The table in a layer's folder, for an encoder that keeps its own inside its graph."""

_STEPS_PER_UNIT = 32
"""The table holds small integers, in about this many steps to a standard deviation."""

_in_use: WeakValueDictionary[tuple[Path, PieceVocabulary], "WordVectors"] = WeakValueDictionary()


class WordVectors:
    """The encoder's own embeddings of word pieces."""

    def __init__(self, table: NDArray[np.int8], vocabulary: PieceVocabulary) -> None:
        self.width: int = table.shape[1]
        self._table = table
        self._vocabulary = vocabulary
        self._vector = lru_cache(maxsize=20_000)(self._compute)

    @staticmethod
    def read(path: Path, vocabulary: PieceVocabulary) -> "WordVectors":
        """Load the vectors from a table. Layers that name one file share one copy."""
        key = path.resolve(), vocabulary
        vectors = _in_use.get(key)
        return vectors or _in_use.setdefault(key, WordVectors(read_embeddings(path), vocabulary))

    def of(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """Return a vector for each word or short phrase."""
        return np.array([self._vector(text) for text in texts])

    def _compute(self, text: str) -> NDArray[np.float32]:
        [word] = self._vocabulary.cut([text])
        total = self._table[list(word.ids)].sum(axis=0, dtype=np.float32)
        vector: NDArray[np.float32] = total / np.float32(_STEPS_PER_UNIT * len(word.ids) ** 0.5)
        return vector


# Words and the paths between them as the arrays that heads take. Training shares this.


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
    """Map labels to their numbers, and unknown labels to 0.

    >>> numbers_of(["NOUN", "INTJ"], {"NOUN": 1}).tolist()
    [1, 0]
    """
    return np.array([numbers.get(label, UNKNOWN) for label in labels], dtype=np.int64)


def word_inputs(syntax: Syntax, labels: WordLabels, vectors: WordVectors) -> Arrays:
    """Encode the words as inputs of the context network."""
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
    """Encode the tree path and the distance for each pair of these words, which may repeat.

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


CONTEXT = "context"
"""The head that every layer has: it reads the words, and the others read what it gives."""

T = TypeVar("T")


@dataclass(frozen=True)
class LayerManifest:
    encoder: str
    """The fingerprint of the encoder whose states the heads were trained on."""
    labels: WordLabels
    embeddings: str = OWN_VECTORS
    """The path from the layer's folder to the table that its word vectors come from."""


class LayerHeads:
    """A layer's own heads and tables, each loaded once on first use. Thread-safe."""

    def __init__(self, folder: Path, encoder: str, vocabulary: PieceVocabulary) -> None:
        manifest = read_table(folder, LAYER_MANIFEST, LayerManifest)
        if manifest.encoder != encoder:
            raise InputError(
                f"{folder} was trained on another encoder than the one beside it. Train it again:"
                f" `annotator train --only {folder.name} --start {folder.parent}`"
            )
        self.labels = manifest.labels
        self.manifest = manifest
        self._folder = folder
        self._vocabulary = vocabulary
        self._loaded: dict[str, Any] = {}
        self._loading = Lock()

    @property
    def vectors(self) -> WordVectors:
        path = self._folder / self.manifest.embeddings
        return self._once("vectors", lambda: WordVectors.read(path, self._vocabulary))

    def table(self, name: str, kind: type[T]) -> T:
        return self._once(f"table {name}", lambda: read_table(self._folder, name, kind))

    def load(self, read: Callable[[Path], T]) -> T:
        """Call a named function on the folder once, for files that are not tables."""
        return self._once(read.__qualname__, lambda: read(self._folder))

    def run(self, head: str, inputs: Arrays) -> list[NDArray[np.float32]]:
        """All the outputs of a head."""
        session = self._once(f"head {head}", lambda: Session(graph_path(self._folder, head)))
        with releasing_decode_lock():
            return session.run(inputs)

    def context(self, syntax: Syntax) -> NDArray[np.float32]:
        """Compute a context vector for each visible word, of which there must be at least one."""
        return batched(self._contexts, as_batch(word_inputs(syntax, self.labels, self.vectors)))

    def _contexts(self, requests: Sequence[Arrays]) -> list[NDArray[np.float32]]:
        lengths = np.array([each["parents"].shape[1] for each in requests], dtype=np.int64)
        [batch] = self.run(CONTEXT, joined_inputs(requests) | {PADDING: lengths.max() - lengths})
        return [words[:length] for words, length in zip(batch, lengths, strict=True)]

    def _once(self, key: str, load: Callable[[], T]) -> T:
        with self._loading:
            if key not in self._loaded:
                self._loaded[key] = load()
            return cast("T", self._loaded[key])
