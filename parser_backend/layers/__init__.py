"""The layers, by name. Each is a package that defines `LAYER`, and is imported on first use.

A project's own scheme is a layer too, whose name is the scheme's after `own-`, or after `rel-` if
it has relations.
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
OWN_PREFIX, RELATIONS_PREFIX = "own-", "rel-"
LONGEST_OWN_NAME = 28

_SCHEME = rf"(?=.{{1,{LONGEST_OWN_NAME}}}\Z)[a-z0-9]+(-[a-z0-9]+)*"
_OWN, _RELATIONAL = re.compile(OWN_PREFIX + _SCHEME), re.compile(RELATIONS_PREFIX + _SCHEME)


@lru_cache(maxsize=256)
def get_layer(name: str) -> Layer[Any]:
    check_layer_name(name)
    if is_own(name):
        return cast("Layer[Any]", import_module(f"{__name__}.own").OwnScheme(name))
    if is_relational(name):
        return cast("Layer[Any]", import_module(f"{__name__}.relations.layer").RelationScheme(name))
    return cast("Layer[Any]", import_module(f"{__name__}.{name}").LAYER)


def check_layer_name(name: str) -> None:
    if name not in LAYER_NAMES and not is_scheme(name):
        raise unknown_name("layer", name, LAYER_NAMES)


def is_own(name: str) -> bool:
    """Whether the name is that of an own scheme for spans or for sentences.

    >>> is_own("own-first-language"), is_own("own-"), is_own("ud")
    (True, False, False)
    """
    return bool(_OWN.fullmatch(name))


def is_relational(name: str) -> bool:
    """Whether the name is that of an own scheme of relations."""
    return bool(_RELATIONAL.fullmatch(name))


def is_scheme(name: str) -> bool:
    return is_own(name) or is_relational(name)


def name_of_scheme(layer: str) -> str:
    return layer.partition("-")[2]


def title_of_scheme(layer: str) -> str:
    """
    >>> title_of_scheme("own-first-language")
    'First language'
    """
    return name_of_scheme(layer).replace("-", " ").capitalize()


def in_usual_order(names: Iterable[str]) -> tuple[str, ...]:
    """Keep the names that are layers', each once, in the standard order.

    >>> in_usual_order(["own-mood", "ud", "boundaries", "gfl", "ud"])
    ('gfl', 'ud', 'own-mood')
    """
    given = set(names)
    return (*(name for name in LAYER_NAMES if name in given), *sorted(filter(is_scheme, given)))


def default_layers(token_style: str) -> list[str]:
    """The layers that a new corpus shows."""
    return ["gfl", "ud", "tags"] if token_style == "tweet" else ["gfl", "ud", "frames", "amr"]
