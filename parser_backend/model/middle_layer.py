"""The lower half of a multilingual encoder, where a word and its translation have like states."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from parser_backend.model.lockstep import similar_sizes
from parser_backend.model.manifest import EMBEDDINGS, ENCODER, Manifest, graph_path
from parser_backend.model.network import States, windows
from parser_backend.model.pieces import PieceVocabulary, WordPieces, encoder_inputs, read_embeddings
from parser_backend.model.session import Session
from parser_backend.model.threads import releasing_decode_lock

_LONGEST_WHOLE, _WINDOW = 64, 32
"""In pieces. In a long text the states blur, so it is read through short windows."""
_PIECES_PER_BATCH = 256


class MiddleLayer:
    """Runs the encoder in a network's folder as far as its middle layer."""

    def __init__(self, folder: Path) -> None:
        manifest = Manifest.read(folder)
        last = manifest.encoder["num_hidden_layers"] // 2 - 1
        self._vocabulary = PieceVocabulary.read(folder)
        self._embeddings = read_embeddings(folder / manifest.embeddings)
        up_to = f"layer.{last}.output.LayerNorm.weight"
        self._session = Session(graph_path(folder, ENCODER), is_large=True, up_to=up_to)

    def states(self, texts: Sequence[Sequence[str]]) -> list[list[States]]:
        """Give the states of the pieces of each word of each text."""
        parts = []
        for number, words in enumerate(map(self._cut, texts)):
            lengths = [len(word.ids) for word in words]
            size = _LONGEST_WHOLE if sum(lengths) <= _LONGEST_WHOLE else _WINDOW
            for read, kept in windows(lengths, size):
                wanted = slice(kept.start - read.start, kept.stop - read.start)
                parts.append((number, self._vocabulary.join(words[read.start : read.stop]), wanted))
        encoded: dict[int, States] = {}
        for batch in similar_sizes([len(x.ids) for _, x, _ in parts], _PIECES_PER_BATCH, spread=1):
            inputs = encoder_inputs([parts[index][1] for index in batch])
            with releasing_decode_lock():
                [states] = self._session.run({**inputs, EMBEDDINGS: self._embeddings})
            encoded.update(zip(batch, states, strict=True))
        found: list[list[States]] = [[] for _ in texts]
        for index, (number, pieces, wanted) in enumerate(parts):
            found[number] += np.split(encoded[index][:-1], pieces.firsts[1:])[1:][wanted]
        return found

    def _cut(self, forms: Sequence[str]) -> list[WordPieces]:
        """Leave out the piece that is only a space, which text in an unspaced script never has."""
        space = self._vocabulary.tokenizer.token_to_id("▁")
        return [
            replace(word, ids=tuple(piece for piece in word.ids if piece != space) or word.ids)
            for word in self._vocabulary.cut(forms)
        ]


def word_means(words: Sequence[States]) -> States:
    """Give each word the mean of its pieces' states."""
    return np.array([pieces.mean(axis=0) for pieces in words])
