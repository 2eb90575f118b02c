"""The layers, by name. Each is a package that defines `LAYER`, and is imported on first use.

A project's own scheme is a layer too, whose name is the scheme's after `own-`.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from importlib import import_module
from typing import Any, cast

from parser_backend.layers.base import Layer
from parser_backend.problem import unknown_name

SENTENCE_LAYERS = (
    "gfl",
    "ud",
    "frames",
    "amr",
    "mwe",
    "supersenses",
    "entities",
    "semdep",
    "trees",
    "tags",
)
DOCUMENT_LAYERS = ("coref", "umr")
"""Those whose annotations reach from one sentence to another."""
LAYER_NAMES = (*SENTENCE_LAYERS, *DOCUMENT_LAYERS)
OWN_PREFIX = "own-"
LONGEST_OWN_NAME = 28

_OWN = re.compile(rf"{OWN_PREFIX}(?=.{{1,{LONGEST_OWN_NAME}}}\Z)[a-z0-9]+(-[a-z0-9]+)*")


@lru_cache(maxsize=256)
def get_layer(name: str) -> Layer[Any]:
    check_layer_name(name)
    if is_own(name):
        return cast("Layer[Any]", import_module(f"{__name__}.own").OwnScheme(name))
    return cast("Layer[Any]", import_module(f"{__name__}.{name}").LAYER)


def check_layer_name(name: str) -> None:
    if name not in LAYER_NAMES and not is_own(name):
        raise unknown_name("layer", name, LAYER_NAMES)


def is_own(name: str) -> bool:
    """Whether the name is that of a project's own scheme.

    >>> is_own("own-first-language"), is_own("own-"), is_own("ud")
    (True, False, False)
    """
    return bool(_OWN.fullmatch(name))


def in_usual_order(names: Iterable[str]) -> tuple[str, ...]:
    """Keep the names that are layers', each once, in the standard order.

    >>> in_usual_order(["own-mood", "ud", "boundaries", "gfl", "ud"])
    ('gfl', 'ud', 'own-mood')
    """
    given = set(names)
    return (*(name for name in LAYER_NAMES if name in given), *sorted(filter(is_own, given)))


def default_layers(token_style: str) -> list[str]:
    """The layers that a new corpus shows."""
    return ["gfl", "ud", "tags"] if token_style == "tweet" else ["gfl", "ud", "frames", "amr"]
