"""An exported network, run by onnxruntime."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from parser_backend.model.manifest import ENCODER, Manifest, graph_path
from parser_backend.model.pieces import Pieces, Vocabulary, WordPieces, encoder_inputs
from parser_backend.model.scores import Scores
from parser_backend.model.windows import windows
from parser_backend.problem import InputError

_PIECES_PER_BATCH = 256

States = NDArray[np.float32]


class Network:
    """An encoder and its heads. It computes in its caller's thread, and can serve several."""

    def __init__(self, folder: Path) -> None:
        self.manifest = Manifest.read(folder)
        self.vocabulary = Vocabulary.read(folder)
        parts = (ENCODER, *self.manifest.heads)
        self._sessions = {part: _open(graph_path(folder, part)) for part in parts}

    def run(self, part: str, inputs: Mapping[str, NDArray[Any]]) -> States:
        """The output of the encoder or of a head."""
        output: States = self._sessions[part].run(None, inputs)[0]
        return output

    def score(self, texts: Sequence[Sequence[WordPieces]]) -> list[Scores]:
        """Encode each text once. One that is too long is read through overlapping windows."""
        covers = [
            list(windows([len(word.ids) for word in text], self.manifest.window)) for text in texts
        ]
        inputs = [
            self.vocabulary.join(text[read.start : read.stop])
            for text, cover in zip(texts, covers, strict=True)
            for read, _ in cover
        ]
        encoded = iter(self._encode(inputs))
        scores = []
        for cover in covers:
            parts: list[States] = []
            for read, kept in cover:
                states = next(encoded)
                # State 0 is the root's, and only the first window's is wanted.
                first = 1 + kept.start - read.start if parts else 0
                parts.append(states[first : 1 + kept.stop - read.start])
            scores.append(Scores(self, np.concatenate(parts)))
        return scores

    def _encode(self, inputs: Sequence[Pieces]) -> list[States]:
        encoded: dict[int, States] = {}
        for batch in _batches([len(pieces.ids) for pieces in inputs]):
            states = self.run(ENCODER, encoder_inputs([inputs[index] for index in batch]))
            encoded.update(zip(batch, states, strict=True))
        return [encoded[index] for index in range(len(inputs))]


def _batches(lengths: Sequence[int]) -> Iterator[list[int]]:
    """The indices of inputs of similar length, so that little padding is read."""
    batch: list[int] = []
    for index in sorted(range(len(lengths)), key=lengths.__getitem__):
        if batch and (len(batch) + 1) * lengths[index] > _PIECES_PER_BATCH:
            yield batch
            batch = []
        batch.append(index)
    if batch:
        yield batch


def _open(path: Path) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # The errors of onnxruntime have no common base of their own.
        raise InputError(f"{path} cannot be loaded: {error}") from error
