"""Expressions as links, each from a word back to the one before it in the same expression.

Both the inline notation and the eight tags are ways to write these links.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

from parser_backend.layers.mwe.inventory import STRONG, WEAK
from parser_backend.layers.spans.value import Group, Groups, fitting, ordered

STRONG_SIGN, WEAK_SIGN = "_", "~"


class Link(NamedTuple):
    earlier: int
    sign: str


def is_weak(group: Group) -> bool:
    return group.label == WEAK


def uncategorised(value: Groups) -> Groups:
    """The expressions with only their strength for a label."""
    return ordered(group if is_weak(group) else Group(group.words, STRONG) for group in value)


def fitting_strong_first(value: Groups, fit: Callable[[Groups], bool]) -> Groups:
    return fitting(sorted(value, key=is_weak), fit)


def to_links(value: Groups) -> dict[int, Link]:
    links: dict[int, Link] = {}
    for group in sorted(value, key=is_weak):
        for earlier, word in pairwise(group.words):
            links.setdefault(word, Link(earlier, WEAK_SIGN if is_weak(group) else STRONG_SIGN))
    return links


def from_links(links: Mapping[int, Link]) -> Groups:
    """Strong links bind first, so a weak expression holds strong ones whole.

    >>> from_links({1: Link(0, "~"), 2: Link(1, "_")})
    (Group(words=(0, 1, 2), label='weak'), Group(words=(1, 2), label='strong'))
    """
    strong = _chains({word: link for word, link in links.items() if link.sign == STRONG_SIGN})
    return ordered(
        Group(words, STRONG if words in strong else WEAK) for words in strong | _chains(links)
    )


def _chains(links: Mapping[int, Link]) -> set[tuple[int, ...]]:
    ending_at: dict[int, tuple[int, ...]] = {}
    for word, (earlier, _) in sorted(links.items()):
        ending_at[word] = (*ending_at.pop(earlier, (earlier,)), word)
    return set(ending_at.values())
