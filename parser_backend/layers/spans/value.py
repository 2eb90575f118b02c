"""The value of every span layer: groups of words, each with a label."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias


class Group(NamedTuple):
    """Its words are in order, and may have gaps. Without any, it is the whole sentence."""

    words: tuple[int, ...]
    label: str

    @property
    def extent(self) -> range:
        """Its words and those in its gaps."""
        return range(self.words[0], self.words[-1] + 1) if self.words else range(0)

    @property
    def has_gap(self) -> bool:
        return len(self.extent) > len(self.words)

    def touches(self, other: "Group") -> bool:
        """Whether they share a word, or are both the whole sentence."""
        return self.words == other.words or not set(self.words).isdisjoint(other.words)

    def over(self, words: Iterable[int]) -> "Group":
        return Group(tuple(sorted(set(words))), self.label)


Groups: TypeAlias = tuple[Group, ...]
"""Always as `ordered` leaves them, so that equal meanings are equal."""


def ordered(groups: Iterable[Group]) -> Groups:
    return tuple(sorted(set(groups)))


def fitting(groups: Iterable[Group], fit: Callable[[Groups], bool]) -> Groups:
    """As many of the groups as fit together. The earlier ones have the first claim.

    >>> fitting([Group((2,), "b"), Group((0,), "a")], lambda kept: len(kept) < 2)
    (Group(words=(2,), label='b'),)
    """
    groups = list(groups)
    if fit(everything := ordered(groups)):
        return everything
    kept: Groups = ()
    for group in groups:
        if fit(more := ordered([*kept, group])):
            kept = more
    return kept


def are_apart(groups: Groups) -> bool:
    """Whether no word is in two of them."""
    words = [word for group in groups for word in group.words]
    return len(words) == len(set(words))
