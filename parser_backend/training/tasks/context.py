"""What the layers with heads of their own share: the frozen encoder, and a context network on it.

A layer's `train(job, progress)` takes these steps:

    encoder = FrozenEncoder(job.model)
    reader = WordReader.learn(...)      # Or `restore`. Its `context` is one of the layer's heads.
    job.fit(...)
    export_module(...), write_table(...)
    reader.export(sample, folder)       # Last, since it marks the folder as finished.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import gelu

from parser_backend.item import Item
from parser_backend.model.manifest import ENCODER, LAYER_MANIFEST, PARSER, graph_path, write_table
from parser_backend.model.network import Network, Scores
from parser_backend.model.semantic.heads import (
    CONTEXT,
    OWN_VECTORS,
    Arrays,
    LayerManifest,
    WordLabels,
    WordVectors,
    as_batch,
    word_inputs,
)
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.export import export_module
from parser_backend.training.heads import states_at
from parser_backend.training.restoring import WORD_EMBEDDINGS, read_weights, restore

T = TypeVar("T")

IGNORED = -100
"""An answer that teaches nothing, as torch's losses spell it."""

FOLDS = 6


def fold_of(corpus: Sequence[T], fold: int) -> tuple[list[T], list[T]]:
    """Split off one stretch of a corpus, so that it can be seen with counts from the rest.

    >>> fold_of("abcdefghijkl", 1)[0]
    ['c', 'd']
    """
    start, stop = (len(corpus) * number // FOLDS for number in (fold, fold + 1))
    return [*corpus[start:stop]], [*corpus[:start], *corpus[stop:]]


def common(labels: Iterable[T], least: int) -> list[T]:
    """List the labels that occur at least `least` times, the commonest first."""
    return [label for label, count in Counter(labels).most_common() if count >= least]


def numbered(labels: Iterable[str], least: int = 1, most: int | None = None) -> dict[str, int]:
    """Number the `most` commonest labels from 1, since 0 is the unknown label's.

    >>> numbered("mississippi", least=3)
    {'i': 1, 's': 2}
    """
    return {label: number for number, label in enumerate(common(labels, least)[:most], 1)}


class FrozenEncoder:
    """The int8 encoder that a model's layers build on, which is just how they will see text."""

    def __init__(self, model: Path) -> None:
        self.network = Network(model / PARSER).foundation
        self._model = model

    def tokenise(self, texts: Iterable[str]) -> list[Sentence]:
        """Make each text one sentence, with the tokens that the model would give it."""
        items = Parser(self._model, threads=1).segment(Item(Sentence(text)) for text in texts)
        return [item.sentence for item in items]

    def score(self, sentences: Sequence[Sentence]) -> list[Scores]:
        return self.network.score([self.network.vocabulary.cut(each.words) for each in sentences])

    def read(self, sentences: Sequence[Sentence]) -> list[Syntax]:
        """Give the states and the predicted syntax of sentences that have tokens."""
        pairs = zip(self.score(sentences), sentences, strict=True)
        return [scores.syntax(sentence) for scores, sentence in pairs]

    def embeddings_for(self, folder: Path) -> str:
        """Give the path from a layer's folder to the table, writing one if the graph holds it."""
        network = self.network
        if not network.manifest.embeddings:
            weights = read_weights(graph_path(network.folder, ENCODER))
            table = next(array for name, array in weights.items() if WORD_EMBEDDINGS in name)
            steps = table / np.abs(table).max(axis=1, keepdims=True).clip(1e-12) * 127
            np.save(folder / OWN_VECTORS, steps.round().astype(np.int8))
        return network.manifest.embeddings or OWN_VECTORS


def embedding(labels: int, width: int) -> nn.Embedding:
    """Make a table with a row for each label, and one for the unknown label."""
    table = nn.Embedding(labels + 1, width)
    nn.init.normal_(table.weight, std=0.1)
    return table


class Forgetting(nn.Module):
    """In training, makes some labels unknown, so that unknown ones are provided for."""

    def __init__(self, rate: float) -> None:
        super().__init__()
        self.rate = rate

    def forward(self, labels: Tensor) -> Tensor:
        return labels * (torch.rand(labels.shape) >= self.rate) if self.training else labels


class SentenceDropout(nn.Module):
    """Dropout with one mask for all words of a sentence. On a CPU, drawing masks is slow."""

    def __init__(self, rate: float) -> None:
        super().__init__()
        self.rate = rate

    def forward(self, words: Tensor) -> Tensor:
        if not self.training:
            return words
        kept = torch.rand(words.shape[0], 1, words.shape[-1]) >= self.rate
        return words * (kept / (1 - self.rate)).to(words.dtype)


class Context(nn.Module):
    """Joins each word's state, spelling and place in the tree, under any number of BiLSTMs."""

    def __init__(
        self, labels: WordLabels, states: int, vectors: int, width: int, layers: int, dropout: float
    ) -> None:
        super().__init__()
        self.dropout = SentenceDropout(dropout)
        self.forgetting = Forgetting(dropout)
        self.states = nn.Linear(states, width)
        self.spellings = nn.Linear(vectors, width)
        self.lemmas = embedding(len(labels.lemmas), width)
        self.markers = embedding(len(labels.lemmas), width)
        self.word_classes = embedding(len(labels.word_classes), width)
        self.dependencies = embedding(len(labels.dependencies), width)
        self.parents = nn.Linear(width, width)
        self.layers = nn.ModuleList(
            nn.LSTM(width, width // 2, batch_first=True, bidirectional=True) for _ in range(layers)
        )
        self.norm = nn.LayerNorm(width)

    def forward(
        self,
        states: Tensor,
        spellings: Tensor,
        lemmas: Tensor,
        markers: Tensor,
        word_classes: Tensor,
        dependencies: Tensor,
        parents: Tensor,
    ) -> Tensor:
        """By sentence and word. The arguments are those of `word_inputs`, stacked."""
        words = self.states(self.dropout(states)) + self.spellings(self.dropout(spellings))
        words = words + self.lemmas(self.forgetting(lemmas)) + self.markers(markers)
        words = words + self.word_classes(word_classes) + self.dependencies(dependencies)
        words = words + self.parents(gelu(states_at(words, parents)))
        for layer in self.layers:
            words = words + 2 * layer(self.dropout(words))[0]
        context: Tensor = self.dropout(self.norm(words))
        return context


@dataclass(frozen=True)
class ContextSettings:
    """What a layer's section of the recipe says of its context network."""

    width: int
    dropout: float
    lstm_layers: int
    lemmas: int
    """How many of the commonest get an embedding."""


_LEAST_LEMMAS = 8


@dataclass(frozen=True)
class WordReader:
    """A layer's context network, with the tables that its inputs need."""

    manifest: LayerManifest
    vectors: WordVectors
    context: Context

    @property
    def labels(self) -> WordLabels:
        return self.manifest.labels

    @property
    def width(self) -> int:
        return self.context.states.out_features

    @classmethod
    def learn(
        cls,
        encoder: FrozenEncoder,
        folder: Path,
        syntaxes: Sequence[Syntax],
        settings: ContextSettings,
    ) -> Self:
        """Make an untrained one for `folder`, with the labels that these sentences often have."""
        lemmas = (lemma for each in syntaxes for lemma in each.lemmas)
        labels = WordLabels(
            numbered(lemmas, _LEAST_LEMMAS, settings.lemmas),
            numbered(upos for each in syntaxes for upos in each.word_classes),
            numbered(arc for each in syntaxes for arc in each.dependencies),
        )
        folder.mkdir(parents=True, exist_ok=True)
        network = encoder.network
        manifest = LayerManifest(network.fingerprint, labels, encoder.embeddings_for(folder))
        vectors = WordVectors.read(folder / manifest.embeddings, network.vocabulary)
        sizes = syntaxes[0].states.shape[1], vectors.width, settings.width, settings.lstm_layers
        return cls(manifest, vectors, Context(labels, *sizes, settings.dropout))

    @classmethod
    def restore(cls, encoder: FrozenEncoder, folder: Path, dropout: float) -> Self:
        """Read the one in a layer's folder of the encoder's model, whatever its size."""
        heads, path = encoder.network.layer_heads(folder.name), graph_path(folder, CONTEXT)
        weights = read_weights(path)
        width, states = weights["states.weight"].shape
        layers = sum(name.endswith(".weight_hh_l0") for name in weights)
        context = Context(heads.labels, states, heads.vectors.width, width, layers, dropout)
        restore(context, path, weights)
        return cls(heads.manifest, heads.vectors, context)

    def inputs(self, syntax: Syntax) -> Arrays:
        """Give what `context` takes for one sentence. `stacked` makes a batch of several."""
        return word_inputs(syntax, self.labels, self.vectors)

    def export(self, sample: Syntax, folder: Path) -> None:
        """Write what `LayerHeads` opens. From then on, the model offers the layer."""
        export_module(self.context, as_batch(self.inputs(sample)), graph_path(folder, CONTEXT))
        write_table(folder, LAYER_MANIFEST, self.manifest)
