"""The pieces of a notation between its spaces, and how any name is spelled as one."""

import re
from typing import NamedTuple

from parser_backend.problem import Place

COMMENT = "//"

_NEEDS_CODE = re.compile(r"[^\S ]|[\x00-\x1f\x7f␣]|~(?=u[0-9a-f]{4})|^/(?=/)")
_CODE = re.compile(r"~u(?!d[89a-f]|0000)([0-9a-f]{4})")


class Lexeme(NamedTuple):
    """`start` counts from 0 in its line."""

    text: str
    line: int
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def place(self) -> Place:
        return Place(self.line + 1, self.start + 1, len(self.text))


def spell_name(name: str) -> str:
    """A label as one lexeme, whatever a file has called it.

    >>> spell_name("Time span"), read_name("Time␣span")
    ('Time␣span', 'Time span')
    """
    return _NEEDS_CODE.sub(lambda found: f"~u{ord(found[0]):04x}", name).replace(" ", "␣")


def read_name(*lexemes: str) -> str:
    return _CODE.sub(lambda code: chr(int(code[1], 16)), " ".join(lexemes).replace("␣", " "))
