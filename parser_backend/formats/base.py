"""What every file format provides."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import Problem


@dataclass
class Output:
    """A writer's options, and its account of what the format had no place for.

    With `add_ids`, sentences that came without an id are given one. `left_out` counts things by
    a plural phrase, such as "anaphora links".
    """

    add_ids: bool = False
    left_out: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True)
class Format:
    """A reader, a writer, and a way to recognise the format.

    `read` yields a problem in place of each item that it cannot use, and goes on. `write` yields
    text piece by piece, and marks an annotation that is `predicted` wherever the format can.
    `sniff` rates the opening lines of a file from 0 (not this format) to 1 (surely this one).
    """

    name: str
    title: str
    extension: str
    layers: tuple[str, ...]
    sniff: Callable[[list[str]], float]
    read: Callable[[Source], Iterator[Item | Problem]]
    write: Callable[[Iterable[Item], Output], Iterator[str]]
