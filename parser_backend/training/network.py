"""The trainable twin of the network that parses: a shared encoder and its heads."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn
from transformers import AutoConfig, AutoModel, PreTrainedModel

from parser_backend.model.manifest import ENCODER, Manifest
from parser_backend.model.pieces import Vocabulary
from parser_backend.model.shapes import SHAPE_COUNT
from parser_backend.training.heads import build_head, states_at

_UNSEEN = -1e4
"""Added to the attention paid to padding."""


class Encoder(nn.Module):
    """A transformer that also sees word shapes, and gives one state per word."""

    def __init__(self, transformer: PreTrainedModel) -> None:
        super().__init__()
        self.transformer = transformer
        self.shapes = nn.Embedding(SHAPE_COUNT, transformer.config.hidden_size)
        nn.init.zeros_(self.shapes.weight)
        # Pieces that the corpora lack would be left behind if the others moved.
        transformer.get_input_embeddings().requires_grad_(False)

    def forward(
        self, pieces: Tensor, shapes: Tensor, present: Tensor, firsts: Tensor, lasts: Tensor
    ) -> Tensor:
        """States by sentence and word: the mean of each word's first and last piece."""
        embedded = self.transformer.get_input_embeddings()(pieces) + self.shapes(shapes)
        states = self.transformer(
            inputs_embeds=embedded,
            attention_mask=(1.0 - present[:, None, None, :].float()) * _UNSEEN,
            token_type_ids=torch.zeros_like(pieces),
        ).last_hidden_state
        return (states_at(states, firsts) + states_at(states, lasts)) / 2


class TrainableNetwork(nn.Module):
    """The network that a manifest describes, with weights that are yet to be set."""

    def __init__(self, manifest: Manifest, vocabulary: Vocabulary) -> None:
        super().__init__()
        self.manifest = manifest
        self.vocabulary = vocabulary
        configuration = AutoConfig.for_model(**manifest.encoder)
        # On a CPU, plain attention without dropout trains about twice as fast.
        configuration.hidden_dropout_prob = configuration.attention_probs_dropout_prob = 0.0
        transformer = AutoModel.from_config(  # type: ignore[no-untyped-call]
            configuration, attn_implementation="eager", add_pooling_layer=False
        )
        self.encoder = Encoder(transformer)
        self.heads = {
            name: build_head(description, configuration.hidden_size)
            for name, description in manifest.heads.items()
        }
        # A ModuleDict would refuse the dots in the names.
        self.head_modules = nn.ModuleList(self.heads.values())

    @property
    def parts(self) -> Mapping[str, nn.Module]:
        """The modules that are exported to a file each, by name."""
        return {ENCODER: self.encoder, **self.heads}
