"""The network that gives each word a state for a layer's scorers, and parts to build them from."""

import torch
from torch import Tensor, nn
from torch.nn.functional import gelu

from parser_backend.model.semantic.heads import WordLabels
from parser_backend.training.heads import states_at
from parser_backend.training.recipe import HeadSettings


def embedding(labels: int, width: int) -> nn.Embedding:
    """With a row for the unknown label."""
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


class Context(nn.Module):
    """A BiLSTM over each word's state, spelling and place in the dependency tree."""

    def __init__(
        self, labels: WordLabels, states: int, vectors: int, settings: HeadSettings
    ) -> None:
        super().__init__()
        width = settings.width
        self.dropout = nn.Dropout(settings.dropout)
        self.forgetting = Forgetting(settings.dropout)
        self.states = nn.Linear(states, width)
        self.spellings = nn.Linear(vectors, width)
        self.lemmas = embedding(len(labels.lemmas), width)
        self.markers = embedding(len(labels.lemmas), width)
        self.word_classes = embedding(len(labels.word_classes), width)
        self.dependencies = embedding(len(labels.dependencies), width)
        self.parents = nn.Linear(width, width)
        self.layers = nn.ModuleList(
            nn.LSTM(width, width // 2, batch_first=True, bidirectional=True) for _ in range(2)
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
