"""CoNLL-U's IDs, and the graph's ids for the same nodes."""

import re
from typing import NamedTuple, Self

from parser_backend.graph import ROOT, word_id

RANGE = "range:"

_WRITTEN = re.compile(r"(0|[1-9][0-9]{0,8})(?:\.([1-9][0-9]{0,8}))?")


class Id(NamedTuple):
    """The root is `Id(0)`, word 3 is `Id(3)`, and the first empty node after it is `Id(3, 1)`.

    >>> [(str(id), id.node) for id in (Id(0), Id(3), Id(3, 1))]
    [('0', 'root'), ('3', 'w2'), ('3.1', 'empty:w2+1')]
    """

    number: int
    rank: int = 0

    @classmethod
    def parse(cls, text: str) -> Self | None:
        match = _WRITTEN.fullmatch(text)
        return cls(int(match[1]), int(match[2] or 0)) if match else None

    def __str__(self) -> str:
        return f"{self.number}.{self.rank}" if self.rank else str(self.number)

    @property
    def node(self) -> str:
        word = word_id(self.number - 1) if self.number else ROOT
        return f"empty:{word}+{self.rank}" if self.rank else word


TOP = Id(0)


def range_id(first_word: int) -> str:
    return RANGE + word_id(first_word)
