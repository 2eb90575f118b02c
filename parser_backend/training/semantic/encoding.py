"""A corpus as the finished int8 encoder sees it, which is just how the heads will see text."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from parser_backend.item import Item
from parser_backend.model.manifest import ENCODER, PARSER, graph_path
from parser_backend.model.network import Network
from parser_backend.model.semantic.heads import STEPS_PER_UNIT, WordVectors
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.restoring import read_weights


class FrozenEncoder:
    """The encoder that a model's layers build on, with its UD heads, and the model's segmenter."""

    def __init__(self, model: Path) -> None:
        self.network = Network(model / PARSER).foundation
        self._model = model

    def tokenise(self, texts: Iterable[str]) -> list[Sentence]:
        """Each text as one sentence, with the tokens that the model would give it."""
        items = Parser(self._model, threads=1).segment(Item(Sentence(text)) for text in texts)
        return [item.sentence for item in items]

    def read(self, sentences: Sequence[Sentence]) -> list[Syntax]:
        """The states and the predicted syntax of sentences that have tokens."""
        vocabulary = self.network.vocabulary
        scores = self.network.score([vocabulary.cut(sentence.words) for sentence in sentences])
        return [each.syntax(sentence) for each, sentence in zip(scores, sentences, strict=True)]

    def word_vectors(self, width: int) -> WordVectors:
        """At most `width` principal components of the embeddings of its word pieces."""
        weights = read_weights(graph_path(self.network.folder, ENCODER))
        table = next(array for name, array in weights.items() if "word_embeddings" in name)
        table = table - table.mean(axis=0)
        _, axes = np.linalg.eigh(table.T @ table)
        reduced = table @ axes[:, ::-1][:, :width]
        steps = (reduced / reduced.std() * STEPS_PER_UNIT).round().clip(-127, 127)
        return WordVectors(steps.astype(np.int8), self.network.vocabulary)
