"""The weights that training starts from: a pretrained encoder's, or an earlier model's."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import torch
from transformers import AutoModel, AutoTokenizer

from parser_backend.model.manifest import Manifest, graph_path
from parser_backend.model.pieces import Vocabulary
from parser_backend.problem import InputError
from parser_backend.training.data.example import Example, describe_heads
from parser_backend.training.export import read_weights
from parser_backend.training.network import TrainableNetwork
from parser_backend.training.recipe import Recipe, Schedule


def from_encoder(
    recipe: Recipe, schedule: Schedule, examples: Iterable[Example]
) -> TrainableNetwork:
    """The lowest layers of the recipe's encoder, under the new heads that `examples` call for."""
    try:
        pretrained = AutoModel.from_pretrained(recipe.encoder)
        tokenizer = AutoTokenizer.from_pretrained(recipe.encoder).backend_tokenizer
    except (OSError, ValueError) as error:
        raise InputError(f"the encoder `{recipe.encoder}` cannot be loaded: {error}") from error
    configuration = pretrained.config.to_diff_dict()
    configuration["num_hidden_layers"] = min(schedule.layers, pretrained.config.num_hidden_layers)
    heads = describe_heads(examples, {})
    manifest = Manifest(
        recipe.name, recipe.version, recipe.language, schedule.window, configuration, heads
    )
    network = TrainableNetwork(manifest, Vocabulary(tokenizer))
    network.encoder.transformer.load_state_dict(pretrained.state_dict(), strict=False)
    return network


def from_model(folder: Path, recipe: Recipe, examples: Iterable[Example]) -> TrainableNetwork:
    """An exported network, with room for the further heads and labels that `examples` call for."""
    earlier = Manifest.read(folder)
    heads = describe_heads(examples, earlier.heads)
    manifest = replace(
        earlier, name=recipe.name, version=recipe.version, language=recipe.language, heads=heads
    )
    network = TrainableNetwork(manifest, Vocabulary.read(folder))
    for part, module in network.parts.items():
        if part in heads and part not in earlier.heads:
            continue
        weights = read_weights(graph_path(folder, part))
        for name, parameter in module.named_parameters():
            # New labels come last, so the old rows fit the top of a head's output layer.
            parameter.data[: len(weights[name])] = torch.tensor(weights[name])
    return network
