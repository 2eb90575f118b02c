"""A layer's own heads and tables, in the model's folder of the layer's name."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from parser_backend.model.manifest import LAYER_MANIFEST, graph_path
from parser_backend.model.pieces import Vocabulary
from parser_backend.model.semantic.inputs import Arrays, WordLabels, as_batch, word_inputs
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.tables import read_table
from parser_backend.model.semantic.vectors import WordVectors
from parser_backend.model.sessions import Session
from parser_backend.problem import InputError
from parser_backend.turns import stepping_aside

CONTEXT = "context"
"""The head that every layer has: it reads the words, and the others read what it gives."""

T = TypeVar("T")


@dataclass(frozen=True)
class LayerManifest:
    encoder: str
    """The fingerprint of the encoder whose states the heads were trained on."""
    labels: WordLabels


class LayerHeads:
    """Each file is loaded once, when it is first needed. Several threads may ask at once."""

    def __init__(self, folder: Path, encoder: str, vocabulary: Vocabulary) -> None:
        manifest = read_table(folder, LAYER_MANIFEST, LayerManifest)
        if manifest.encoder != encoder:
            raise InputError(
                f"{folder} was trained on another encoder than the one beside it. Train it again:"
                f" `annotator train --only {folder.name} --start {folder.parent}`"
            )
        self.labels = manifest.labels
        self._folder = folder
        self._vocabulary = vocabulary
        self._loaded: dict[str, Any] = {}
        self._loading = Lock()

    @property
    def vectors(self) -> WordVectors:
        return self._once("vectors", lambda: WordVectors.read(self._folder, self._vocabulary))

    def table(self, name: str, kind: type[T]) -> T:
        return self._once(f"table {name}", lambda: read_table(self._folder, name, kind))

    def load(self, read: Callable[[Path], T]) -> T:
        """What a named function makes of the folder, for files that are not tables."""
        return self._once(read.__qualname__, lambda: read(self._folder))

    def run(self, head: str, inputs: Arrays) -> list[NDArray[np.float32]]:
        """All the outputs of a head."""
        session = self._once(f"head {head}", lambda: Session(graph_path(self._folder, head)))
        with stepping_aside():
            return session.run(inputs)

    def context(self, syntax: Syntax) -> NDArray[np.float32]:
        """A row for each visible word, of which there must be at least one."""
        [batch] = self.run(CONTEXT, as_batch(word_inputs(syntax, self.labels, self.vectors)))
        return batch.squeeze(0)

    def _once(self, key: str, load: Callable[[], T]) -> T:
        with self._loading:
            if key not in self._loaded:
                self._loaded[key] = load()
            return cast("T", self._loaded[key])
