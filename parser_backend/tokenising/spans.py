"""Stretches of a text, as offsets in code points."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from parser_backend.sentence import Token

Span: TypeAlias = tuple[int, int]

_CHUNK = re.compile(r"\S+")


def cut_chunks(text: str, cut: Callable[[str], Iterable[Span]]) -> list[Span]:
    """Cut a text at white space, and then cut each chunk further.

    >>> cut_chunks(" ab c", lambda chunk: [(n, n + 1) for n in range(len(chunk))])
    [(1, 2), (2, 3), (4, 5)]
    """
    return [
        (chunk.start() + start, chunk.start() + end)
        for chunk in _CHUNK.finditer(text)
        for start, end in cut(chunk[0])
    ]


def glued(spans: Sequence[Span]) -> list[bool]:
    """Which spans touch the one before.

    >>> glued([(0, 2), (2, 3), (4, 6)])
    [False, True, False]
    """
    return [index > 0 and spans[index - 1][1] == start for index, (start, _) in enumerate(spans)]


def moved(tokens: Iterable[Token], offset: int) -> tuple[Token, ...]:
    return tuple(Token(form, start + offset, end + offset, ws) for form, start, end, ws in tokens)
