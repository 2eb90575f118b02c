"""The context network: a BiLSTM that adds a language and its word list to the encoder's states."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parser_backend.model.languages import CONTEXT
from parser_backend.model.manifest import graph_path
from parser_backend.model.word_list import FEATURE_COUNT
from parser_backend.training.examples import Example
from parser_backend.training.export import export_module
from parser_backend.training.loop import padded

MOST_LANGUAGES = 64

_LAYERS = 2
_WITHOUT_LANGUAGE, _WITHOUT_WORD_LIST = 0.12, 0.07
"""The shares of training sentences that stand in for a language that the model does not know."""
_WORD_DROPOUT = 0.05


class Context(nn.Module):
    """Each part adds to the states, so at first the heads see what they were trained on."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.languages = nn.Embedding(MOST_LANGUAGES, width)
        self.features = nn.Linear(FEATURE_COUNT, width, bias=False)
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(_LAYERS))
        self.layers = nn.ModuleList(
            nn.LSTM(width, width // 2, batch_first=True, bidirectional=True) for _ in range(_LAYERS)
        )
        nn.init.zeros_(self.languages.weight)
        nn.init.zeros_(self.features.weight)

    def forward(
        self, states: Tensor, features: Tensor, language: Tensor, present: Tensor | None = None
    ) -> Tensor:
        """States by sentence and word. `language` has a number for each sentence."""
        known: Tensor = self.features(features) + self.languages(language)[:, None]
        states = states + known
        for norm, layer in zip(self.norms, self.layers, strict=True):
            added: Tensor = layer(norm(states) if present is None else norm(states) * present)[0]
            states = states + added
        return states

    def read(self, states: Tensor, batch: Sequence[Example]) -> Tensor:
        """Run on the encoder's states for a batch, whose examples have their features."""
        features = padded([each.features for each in batch if each.features is not None]).float()
        language = torch.as_tensor([each.language for each in batch])
        present = padded([np.ones((len(each.forms) + 1, 1), np.float32) for each in batch])
        if self.training:
            chances = torch.rand(len(batch))
            language = language * (chances >= _WITHOUT_LANGUAGE)
            features = features * (chances >= _WITHOUT_WORD_LIST)[:, None, None]
            states = states * (torch.rand(present.shape) >= _WORD_DROPOUT)
        context: Tensor = self(states, features, language, present)
        return context

    def export(self, folder: Path) -> None:
        sample: dict[str, NDArray[Any]] = {
            "states": np.zeros((1, 4, self.languages.embedding_dim), np.float32),
            "features": np.zeros((1, 4, FEATURE_COUNT), np.float32),
            "language": np.zeros(1, np.int64),
        }
        axes = {"states": {1: "words"}, "features": {1: "words"}}
        export_module(self, sample, graph_path(folder, CONTEXT), axes)
