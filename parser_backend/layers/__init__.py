"""The layers, by name. Each is a package that defines `LAYER`, and is imported on first use."""

from importlib import import_module
from typing import Any, cast

from parser_backend.layers.base import Layer
from parser_backend.problem import unknown_name

LAYER_NAMES = ("gfl", "ud", "frames", "amr", "semdep", "trees", "tags")


def get_layer(name: str) -> Layer[Any]:
    if name not in LAYER_NAMES:
        raise unknown_name("layer", name, LAYER_NAMES)
    return cast("Layer[Any]", import_module(f"{__name__}.{name}").LAYER)


def default_layers(token_style: str) -> list[str]:
    """The layers that a new corpus shows."""
    return ["gfl", "ud", "tags"] if token_style == "tweet" else ["gfl", "ud", "frames", "amr"]
