"""Text in, analyses out. docs/python.md describes what is offered here.

>>> from parser_backend import Parser
>>> [item] = Parser().parse("Otters juggle stones.", layers=["gfl"])
>>> get_layer("gfl").write(item.annotation("gfl").value, item.sentence)
'Otters > juggle** < stones'
"""

from typing import TYPE_CHECKING

from parser_backend.display import draw
from parser_backend.files import read, score, write
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Sentence, Token

if TYPE_CHECKING:
    from parser_backend.pipeline.parser import Parser

__all__ = [
    "Annotation",
    "InputError",
    "Item",
    "Parser",
    "Problem",
    "Sentence",
    "Token",
    "draw",
    "get_layer",
    "read",
    "score",
    "write",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import the parser lazily, so that reading and checking a file need not wait for NumPy."""
        if name != "Parser":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from parser_backend.pipeline.parser import Parser

        return Parser
