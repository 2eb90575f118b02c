"""What words mean out of context, which the encoder's last layer has traded for syntax."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from parser_backend.model.pieces import Vocabulary
from parser_backend.problem import InputError

_FILE = "pieces.npy"

STEPS_PER_UNIT = 32
"""The table holds small integers, in this many steps to a standard deviation."""

_in_use: WeakValueDictionary[tuple[bytes, Vocabulary], "WordVectors"] = WeakValueDictionary()


class WordVectors:
    """The encoder's own embeddings of word pieces, in fewer dimensions."""

    def __init__(self, table: NDArray[np.int8], vocabulary: Vocabulary) -> None:
        self.width: int = table.shape[1]
        self._table = table
        self._vocabulary = vocabulary
        self._vector = lru_cache(maxsize=20_000)(self._compute)

    @staticmethod
    def read(folder: Path, vocabulary: Vocabulary) -> "WordVectors":
        """Layers on one encoder have the same table, and share it."""
        try:
            table = np.load(folder / _FILE)
        except (OSError, ValueError, EOFError) as error:
            raise InputError(f"{folder / _FILE} cannot be loaded: {error}") from error
        key = hashlib.sha256(table.tobytes()).digest(), vocabulary
        return _in_use.get(key) or _in_use.setdefault(key, WordVectors(table, vocabulary))

    def write(self, folder: Path) -> None:
        np.save(folder / _FILE, self._table)

    def of(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """A row for each word or short phrase."""
        return np.array([self._vector(text) for text in texts])

    def _compute(self, text: str) -> NDArray[np.float32]:
        [word] = self._vocabulary.cut([text])
        total = self._table[list(word.ids)].sum(axis=0, dtype=np.float32)
        vector: NDArray[np.float32] = total / np.float32(STEPS_PER_UNIT * len(word.ids) ** 0.5)
        return vector
