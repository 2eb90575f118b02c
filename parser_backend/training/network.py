"""The trainable twin of the network that parses: an encoder and heads, and their first weights."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

import torch
from tokenizers import Tokenizer
from tokenizers.pre_tokenizers import ByteLevel
from torch import Tensor, nn
from transformers import AutoConfig, AutoModel, AutoTokenizer, PreTrainedModel
from transformers.utils import logging

from parser_backend.model.languages import CONTEXT, has_context
from parser_backend.model.manifest import ENCODER, HeadDescription, Manifest, graph_path
from parser_backend.model.pieces import (
    SHAPE_COUNT,
    Pieces,
    PieceVocabulary,
    WordShape,
    encoder_inputs,
)
from parser_backend.problem import InputError
from parser_backend.training.context import Context
from parser_backend.training.examples import Example
from parser_backend.training.heads import Heads, states_at
from parser_backend.training.restoring import restore

_UNSEEN = -1e4
"""Added to the attention paid to padding."""
_DROPOUTS = ("hidden_dropout_prob", "attention_probs_dropout_prob", "dropout", "attention_dropout")


_RESERVED_POSITIONS = 4
"""The opening and the closing piece, and the two that RoBERTa skips."""


class Encoder(nn.Module):
    """A transformer that also sees word shapes, and gives one state per word."""

    def __init__(self, transformer: PreTrainedModel, bottleneck: int | None = None) -> None:
        super().__init__()
        self.transformer = transformer
        width = transformer.get_input_embeddings().embedding_dim
        self.shapes = nn.Embedding(SHAPE_COUNT, cast("int", width))
        nn.init.zeros_(self.shapes.weight)
        # Pieces that the corpora lack would be left behind if the others moved.
        transformer.get_input_embeddings().requires_grad_(False)
        self.bottleneck = nn.Sequential()
        if bottleneck:
            self.bottleneck.append(nn.Linear(transformer.config.hidden_size, bottleneck))
            self.bottleneck.append(nn.LayerNorm(bottleneck, elementwise_affine=False))

    def freeze(self, layers: int) -> None:
        """Keep the lowest layers as they are, and all below them, which saves their gradients."""
        for name, weight in self.named_parameters() if layers else ():
            number = re.search(r"\.layer\.(\d+)\.", name)
            if int(number[1]) < layers if number else not name.startswith("bottleneck"):
                weight.requires_grad_(False)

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
        states = self.bottleneck(states)
        return (states_at(states, firsts) + states_at(states, lasts)) / 2


class TrainableNetwork(nn.Module):
    """The network that a manifest describes, with weights that are yet to be set."""

    def __init__(
        self, manifest: Manifest, vocabulary: PieceVocabulary, bottleneck: int | None = None
    ) -> None:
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
        self.encoder = Encoder(transformer, bottleneck)
        self.head_modules = Heads(manifest.heads, bottleneck or configuration.hidden_size)
        self.context: Context | None = None

    def set_heads(self, heads: Mapping[str, HeadDescription]) -> None:
        """Replace the heads by untrained ones."""
        self.manifest = replace(self.manifest, heads=heads)
        self.head_modules = Heads(heads, self.head_modules.width)

    def pieces_of(self, example: Example) -> Pieces:
        return self.vocabulary.join(self.vocabulary.cut(example.forms, example.glued))

    def encode(self, batch: Sequence[Example], masking: float = 0, lower_case: float = 0) -> Tensor:
        """Give states by sentence and word.

        In training, a share of the pieces is masked, and a share of sentences loses its capitals.
        """
        arrays = encoder_inputs([self.pieces_of(each) for each in batch])
        inputs = {name: torch.as_tensor(array) for name, array in arrays.items()}
        pieces, shapes = inputs["pieces"], inputs["shapes"]
        if self.encoder.training:
            hidden = torch.rand(pieces.shape) < masking
            hidden[:, 0] = False
            inputs["pieces"] = pieces.masked_fill(hidden, self.vocabulary.mask)
            capital = (shapes >= WordShape.CAPITALISED.value) & (shapes <= WordShape.MIXED.value)
            lowered = capital & (torch.rand(len(batch), 1) < lower_case)
            inputs["shapes"] = shapes.masked_fill(lowered, WordShape.LOWER.value)
        states: Tensor = self.encoder(**inputs)
        return self.context.read(states, batch) if self.context else states


def from_encoder(
    name: str,
    heads: Mapping[str, HeadDescription],
    layers: int | None,
    window: int,
    bottleneck: int | None = None,
) -> TrainableNetwork:
    """Put the lowest `layers` of a Hugging Face encoder, or all, under untrained heads."""
    pretrained, tokenizer = _download(name)
    configuration = pretrained.config
    if configuration.is_encoder_decoder or len(tokenizer.encode("").ids) != 2:
        raise InputError(f"`{name}` is no encoder that opens and closes a text as BERT does")
    depth = configuration.num_hidden_layers
    configuration.num_hidden_layers = min(layers or depth, depth)
    window = min(window, configuration.max_position_embeddings - _RESERVED_POSITIONS)
    manifest = Manifest(name, "", "und", window, configuration.to_diff_dict(), heads)
    network = TrainableNetwork(manifest, PieceVocabulary(tokenizer), bottleneck)
    network.encoder.transformer.load_state_dict(pretrained.state_dict(), strict=False)
    _check_padding(network, name)
    return network


def from_model(
    folder: Path, heads: Mapping[str, HeadDescription], layers: int | None = None
) -> TrainableNetwork:
    """Put an exported encoder, or its lowest `layers`, under heads. Known ones are restored."""
    earlier = Manifest.read(folder)
    encoder = dict(earlier.encoder)
    depth = "n_layers" if "n_layers" in encoder else "num_hidden_layers"
    encoder |= {depth: min(layers, encoder.get(depth, layers))} if layers else {}
    network = TrainableNetwork(
        replace(earlier, heads=heads, encoder=encoder), PieceVocabulary.read(folder)
    )
    restore(network.encoder, graph_path(folder, ENCODER))
    if has_context(folder):
        network.context = Context(network.head_modules.width)
        restore(network.context, graph_path(folder, CONTEXT))
    for name in heads.keys() & earlier.heads.keys():
        restore(network.head_modules.by_name[name], graph_path(folder, name))
    return network


def _download(name: str) -> tuple[PreTrainedModel, Tokenizer]:
    # The library would list the weights of the language-model head, which nothing here needs.
    logging.set_verbosity_error()  # type: ignore[no-untyped-call]
    logging.disable_progress_bar()  # type: ignore[no-untyped-call]
    try:
        pretrained = AutoModel.from_pretrained(name, trust_remote_code=False, dtype=torch.float32)
        tokenizer = AutoTokenizer.from_pretrained(name, trust_remote_code=False).backend_tokenizer
    except Exception as error:  # The hub, the network and each file format raise their own.
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"the encoder `{name}` cannot be loaded: {cause}") from error
    tokenizer.no_padding()
    if isinstance(tokenizer.pre_tokenizer, ByteLevel):
        # Words are cut one at a time, and must look as they do after a space.
        tokenizer.pre_tokenizer.add_prefix_space = True
    return pretrained, tokenizer


def _check_padding(network: TrainableNetwork, name: str) -> None:
    """An architecture that takes its mask in some other way would learn nonsense in silence."""
    vocabulary = network.vocabulary
    short, long = (vocabulary.join(vocabulary.cut(["a", "1"] * times)) for times in (1, 4))
    refusal = f"`{name}` is of a kind, {network.manifest.encoder['model_type']}, that"
    try:
        with torch.no_grad():
            alone, padded = (
                network.eval().encoder(*map(torch.from_numpy, encoder_inputs(batch).values()))
                for batch in ([short], [short, long])
            )
    except Exception as error:  # Each architecture fails in its own way.
        raise InputError(f"{refusal} cannot be trained here: {error}") from error
    if not torch.allclose(alone[0], padded[0, :3], atol=1e-3):
        raise InputError(f"{refusal} cannot be trained here: padding changes its states")
