"""Query dialects: how each layer is searched and rewritten. Layers without one use the default."""

from functools import lru_cache
from importlib import import_module
from typing import cast

from parser_backend.layers import get_layer
from parser_backend.query.dialects.base import Dialect

_WITH_A_MODULE = ("ud", "amr", "frames", "trees")


@lru_cache(maxsize=64)
def dialect_of(layer: str) -> Dialect:
    kind = import_module(f"{__name__}.{layer}").DIALECT if layer in _WITH_A_MODULE else Dialect
    return cast("Dialect", kind(get_layer(layer)))
