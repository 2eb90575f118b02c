"""An exported network, run by onnxruntime."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parser_backend.garbage import give_back_memory
from parser_backend.model.cohorts import Cohort
from parser_backend.model.lemmatiser import LemmaRules
from parser_backend.model.manifest import ENCODER, FOUNDATION, Manifest, graph_path
from parser_backend.model.pieces import Pieces, Vocabulary, WordPieces, encoder_inputs
from parser_backend.model.scores import Scores
from parser_backend.model.semantic.heads import LayerHeads
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.sessions import Session
from parser_backend.model.tag_counts import TagCounts, read_tag_counts
from parser_backend.model.temperatures import read_temperatures
from parser_backend.model.windows import windows
from parser_backend.sentence import Sentence
from parser_backend.turns import stepping_aside

_PIECES_PER_BATCH = 256

States = NDArray[np.float32]


class Network:
    """An encoder and its heads. It computes in its caller's thread, and can serve several."""

    def __init__(self, folder: Path) -> None:
        self.manifest = Manifest.read(folder)
        self.vocabulary = Vocabulary.read(folder)
        self.temperatures = read_temperatures(folder)
        parts = (ENCODER, *self.manifest.heads)
        self._sessions = {part: Session(graph_path(folder, part)) for part in parts}
        self._sessions[ENCODER].open()
        give_back_memory()
        self.folder = folder
        self._layer_heads: dict[str, LayerHeads] = {}
        self._opening = Lock()

    @cached_property
    def fingerprint(self) -> str:
        """Tells this encoder from any other."""
        with graph_path(self.folder, ENCODER).open("rb") as weights:
            return hashlib.file_digest(weights, "sha256").hexdigest()

    @cached_property
    def tag_counts(self) -> TagCounts:
        return read_tag_counts(self.folder)

    @cached_property
    def lemma_rules(self) -> LemmaRules:
        return LemmaRules.read(self.folder)

    @cached_property
    def foundation(self) -> "Network":
        """The network whose states and syntax the layers' own heads read: usually this one."""
        folder = self.folder.with_name(FOUNDATION)
        return Network(folder) if folder != self.folder and folder.is_dir() else self

    def open_heads(self, layer: str) -> None:
        """Raises InputError if one is damaged. A head is otherwise opened when it first runs."""
        for head in self.manifest.heads:
            if head.partition(".")[0] == layer:
                self._sessions[head].open()

    def layer_heads(self, layer: str) -> LayerHeads:
        """The heads in the layer's folder beside this one. Those of another encoder are refused."""
        with self._opening:
            if layer not in self._layer_heads:
                folder, below = self.folder.with_name(layer), self.foundation
                self._layer_heads[layer] = LayerHeads(folder, below.fingerprint, below.vocabulary)
            return self._layer_heads[layer]

    def run(self, part: str, inputs: Mapping[str, NDArray[Any]]) -> States:
        """The output of the encoder or of a head."""
        return self._sessions[part].run(inputs)[0]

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
        whole: list[States] = []
        for cover in covers:
            parts: list[States] = []
            for read, kept in cover:
                states = next(encoded)
                # State 0 is the root's, and only the first window's is wanted.
                first = 1 + kept.start - read.start if parts else 0
                parts.append(states[first : 1 + kept.stop - read.start])
            whole.append(np.concatenate(parts))
        return self._in_cohorts(whole)

    def _in_cohorts(self, states: Sequence[States]) -> list[Scores]:
        scores: dict[int, Scores] = {}
        for batch in _batches([len(each) for each in states]):
            cohort = Cohort(self, [states[index] for index in batch])
            scores |= {index: _FoundedScores(self, cohort, n) for n, index in enumerate(batch)}
        return [scores[index] for index in range(len(states))]

    def _encode(self, inputs: Sequence[Pieces]) -> list[States]:
        encoded: dict[int, States] = {}
        for batch in _batches([len(pieces.ids) for pieces in inputs]):
            padded = encoder_inputs([inputs[index] for index in batch])
            with stepping_aside():
                states = self.run(ENCODER, padded)
            encoded.update(zip(batch, states, strict=True))
        return [encoded[index] for index in range(len(inputs))]


class _FoundedScores(Scores):
    """Their syntax is the foundation's, so a further training of the parser does not disturb it."""

    def syntax(self, sentence: Sentence) -> Syntax:
        if self._network.foundation is self._network:
            return super().syntax(sentence)
        return self.shared("syntax", lambda: self._below(sentence).syntax(sentence))

    def _below(self, sentence: Sentence) -> Scores:
        below = self._network.foundation
        if below.fingerprint == self._network.fingerprint:
            return Scores(below, Cohort(below, [self.states]))
        return below.score([below.vocabulary.cut(sentence.words)])[0]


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
