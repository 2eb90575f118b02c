"""A labelled graph over a sentence's words, which count from 0."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

UNSPECIFIED = "dep"
"""The label of an arc that has yet to be given one."""


class Arc(NamedTuple):
    head: int
    dependent: int
    label: str

    @property
    def ends(self) -> tuple[int, int]:
        return self.head, self.dependent


class Entry(NamedTuple):
    """What is said of one word. To call it `unattached` is to say that it gets no arc."""

    lemma: str = ""
    pos: str = ""
    sense: str = ""
    top: bool = False
    unattached: bool = False


FEATURES = ("sense", "lemma", "pos")
FLAGS = TOP, UNATTACHED = ("top", "unattached")


@dataclass(frozen=True)
class Dependencies:
    """An entry for each word. At most one arc leads from one word to another, and none to itself.

    >>> value = Dependencies((Entry(), Entry(top=True), Entry()), frozenset({Arc(1, 0, "ARG1")}))
    >>> value.tops, sorted(value.attached)
    ([1], [0, 1])
    """

    entries: tuple[Entry, ...]
    arcs: frozenset[Arc] = frozenset()

    @property
    def tops(self) -> list[int]:
        return [word for word, entry in enumerate(self.entries) if entry.top]

    @cached_property
    def attached(self) -> frozenset[int]:
        """The words that are tops or have an arc. The others are *singletons*."""
        return frozenset(self.tops).union(*(arc.ends for arc in self.arcs))

    @cached_property
    def outgoing(self) -> dict[int, list[Arc]]:
        """For each word that has dependents, its arcs. Both are in the order of the sentence."""
        found: dict[int, list[Arc]] = {}
        for arc in sorted(self.arcs):
            found.setdefault(arc.head, []).append(arc)
        return found
