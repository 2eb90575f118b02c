"""The trainable twin of the network that parses: a shared encoder and its heads."""

from typing import cast

import torch
from torch import Tensor, nn
from transformers import AutoConfig, AutoModel, PreTrainedModel

from parser_backend.model.manifest import Manifest
from parser_backend.model.pieces import SHAPE_COUNT, PieceVocabulary
from parser_backend.training.heads import Heads, states_at

_UNSEEN = -1e4
"""Added to the attention paid to padding."""
_DROPOUTS = ("hidden_dropout_prob", "attention_probs_dropout_prob", "dropout", "attention_dropout")


def fast_arithmetic() -> torch.autocast:
    """bf16 where the processor has it. Emulated, it is slower than fp32."""
    return torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported())


class Encoder(nn.Module):
    """A transformer that also sees word shapes, and gives one state per word."""

    def __init__(self, transformer: PreTrainedModel) -> None:
        super().__init__()
        self.transformer = transformer
        width = transformer.get_input_embeddings().embedding_dim
        self.shapes = nn.Embedding(SHAPE_COUNT, cast("int", width))
        nn.init.zeros_(self.shapes.weight)
        # Pieces that the corpora lack would be left behind if the others moved.
        transformer.get_input_embeddings().requires_grad_(False)

    def forward(
        self, pieces: Tensor, shapes: Tensor, present: Tensor, firsts: Tensor, lasts: Tensor
    ) -> Tensor:
        """States by sentence and word: the mean of each word's first and last piece."""
        embedded = self.transformer.get_input_embeddings()(pieces) + self.shapes(shapes)
        # A ready mask keeps the library's own, which cannot be traced, out of the exported graph.
        mask = (1.0 - present[:, None, None, :].float()) * _UNSEEN
        states = self.transformer(
            inputs_embeds=embedded,
            attention_mask=present if "deberta" in self.transformer.config.model_type else mask,
            token_type_ids=torch.zeros_like(pieces),
        ).last_hidden_state
        return (states_at(states, firsts) + states_at(states, lasts)) / 2


class TrainableNetwork(nn.Module):
    """The network that a manifest describes, with weights that are yet to be set."""

    def __init__(self, manifest: Manifest, vocabulary: PieceVocabulary) -> None:
        super().__init__()
        self.manifest = manifest
        self.vocabulary = vocabulary
        configuration = AutoConfig.for_model(**manifest.encoder)
        # On a CPU, plain attention without dropout trains about twice as fast.
        configuration.update({name: 0.0 for name in _DROPOUTS if hasattr(configuration, name)})
        transformer = AutoModel.from_config(  # type: ignore[no-untyped-call]
            configuration, attn_implementation="eager"
        )
        if isinstance(getattr(transformer, "pooler", None), nn.Module):
            transformer.pooler = None
        self.encoder = Encoder(transformer)
        self.head_modules = Heads(manifest.heads, configuration.hidden_size)
