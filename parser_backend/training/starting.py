"""The weights that training starts from: a pretrained encoder's, or an earlier model's."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import torch
from tokenizers import Tokenizer
from tokenizers.pre_tokenizers import ByteLevel
from transformers import AutoModel, AutoTokenizer, PreTrainedModel
from transformers.utils import logging

from parser_backend.model.manifest import ENCODER, HeadDescription, Manifest, graph_path
from parser_backend.model.pieces import PieceVocabulary, encoder_inputs
from parser_backend.problem import InputError
from parser_backend.training.network import TrainableNetwork
from parser_backend.training.restoring import restore

_RESERVED_POSITIONS = 4
"""The opening and the closing piece, and the two that RoBERTa skips."""


def from_encoder(
    name: str, heads: Mapping[str, HeadDescription], layers: int | None, window: int
) -> TrainableNetwork:
    """The lowest `layers` of a Hugging Face encoder, or all, under untrained heads."""
    pretrained, tokenizer = _download(name)
    configuration = pretrained.config
    if configuration.is_encoder_decoder or len(tokenizer.encode("").ids) != 2:
        raise InputError(f"`{name}` is no encoder that opens and closes a text as BERT does")
    depth = configuration.num_hidden_layers
    configuration.num_hidden_layers = min(layers or depth, depth)
    window = min(window, configuration.max_position_embeddings - _RESERVED_POSITIONS)
    manifest = Manifest(name, "", "und", window, configuration.to_diff_dict(), heads)
    network = TrainableNetwork(manifest, PieceVocabulary(tokenizer))
    network.encoder.transformer.load_state_dict(pretrained.state_dict(), strict=False)
    _check_padding(network, name)
    return network


def from_model(folder: Path, heads: Mapping[str, HeadDescription]) -> TrainableNetwork:
    """An exported encoder under these heads. Those that it already has keep their weights."""
    earlier = Manifest.read(folder)
    network = TrainableNetwork(replace(earlier, heads=heads), PieceVocabulary.read(folder))
    restore(network.encoder, graph_path(folder, ENCODER))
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
