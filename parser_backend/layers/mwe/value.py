"""Multiword expressions as labelled groups, as links, and as the eight tags of Schneider et al.

Both the inline notation and the eight tags are ways to write these links.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from parser_backend.layers.spans.value import Group, Groups, fitting, ordered

STRONG, WEAK = "strong", "weak"

STRENGTHS = {
    STRONG: "one unit of meaning: an idiom, a name or a compound",
    WEAK: "a collocation, whose words mean what they usually do",
}

VERBAL_CATEGORIES = {
    "VID": "verbal idiom: spill the beans",
    "LVC.full": "light verb, with the meaning in its noun: take a walk",
    "LVC.cause": "light verb that adds a cause: give a headache",
    "VPC.full": "verb and particle, with a meaning of their own: give up",
    "VPC.semi": "verb and particle, in which the verb keeps its meaning: eat up",
    "IAV": "verb with the adposition that it needs: rely on",
    "IRV": "verb with the reflexive that it needs: help oneself",
    "MVC": "two verbs as one: make do",
}
"""PARSEME's."""


STRONG_SIGN, WEAK_SIGN = "_", "~"


class MweLink(NamedTuple):
    earlier: int
    sign: str


def is_weak(group: Group) -> bool:
    return group.label == WEAK


def uncategorised(value: Groups) -> Groups:
    """The expressions with only their strength for a label."""
    return ordered(group if is_weak(group) else Group(group.words, STRONG) for group in value)


def fitting_strong_first(value: Groups, fit: Callable[[Groups], bool]) -> Groups:
    return fitting(sorted(value, key=is_weak), fit)


def to_links(value: Groups) -> dict[int, MweLink]:
    links: dict[int, MweLink] = {}
    for group in sorted(value, key=is_weak):
        for earlier, word in pairwise(group.words):
            links.setdefault(word, MweLink(earlier, WEAK_SIGN if is_weak(group) else STRONG_SIGN))
    return links


def from_links(links: Mapping[int, MweLink]) -> Groups:
    """Build expressions from links. Strong ones bind first, so a weak expression holds them whole.

    >>> from_links({1: MweLink(0, "~"), 2: MweLink(1, "_")})
    (Group(words=(0, 1, 2), label='weak'), Group(words=(1, 2), label='strong'))
    """
    strong = _chains({word: link for word, link in links.items() if link.sign == STRONG_SIGN})
    return ordered(
        Group(words, STRONG if words in strong else WEAK) for words in strong | _chains(links)
    )


def _chains(links: Mapping[int, MweLink]) -> set[tuple[int, ...]]:
    ending_at: dict[int, tuple[int, ...]] = {}
    for word, (earlier, _) in sorted(links.items()):
        ending_at[word] = (*ending_at.pop(earlier, (earlier,)), word)
    return set(ending_at.values())


# The eight tags of Schneider et al. (2014).
#
# `B` begins an expression, `I_` and `I~` continue one by a strong or a weak link, and `O` is in
# none. Inside a gap, the same tags are in lower case.


TAGS = ("O", "B", "I_", "I~", "o", "b", "i_", "i~")

_MAY_FOLLOW = {"O": "OB", "B": "Iob", "I": "OBIob", "o": "Iob", "b": "i", "i": "Iobi"}


def may_follow(before: str, tag: str) -> bool:
    return tag[0] in _MAY_FOLLOW[before[0]]


def taggable(value: Groups) -> Groups:
    """Drop the expressions that overlap, interleave, or have a gap while they lie in one."""
    return fitting_strong_first(value, _survive_tagging)


def fits_among(group: Group, others: Groups) -> bool:
    """Whether it lies clear of each of the others, or nests with it as tags allow."""
    near = (other for other in others if not set(group.extent).isdisjoint(other.extent))
    return all(group != other and _survive_tagging(ordered([group, other])) for other in near)


def to_tags(value: Groups, length: int) -> list[str]:
    """The tags of the expressions that are `taggable`.

    >>> to_tags(from_links({2: MweLink(1, "_"), 3: MweLink(0, "~")}), 5)
    ['B', 'b', 'i_', 'I~', 'O']
    """
    return _tags(taggable(value), length)


def from_tags(tags: Iterable[str]) -> Groups:
    """The expressions of a well-formed tagging."""
    links: dict[int, MweLink] = {}
    latest: dict[bool, int] = {}
    for word, tag in enumerate(tags):
        if sign := tag[1:]:
            links[word] = MweLink(latest[tag.islower()], sign)
        latest[tag.islower()] = word
    return from_links(links)


def _tags(value: Groups, length: int) -> list[str]:
    links, tags = to_links(value), ["O"] * length
    for earlier, _ in links.values():
        tags[earlier] = "B"
    for word, link in links.items():
        tags[word] = f"I{link.sign}"
    in_gaps = {gap for word, link in links.items() for gap in range(link.earlier + 1, word)}
    return [tag.lower() if word in in_gaps else tag for word, tag in enumerate(tags)]


def _survive_tagging(value: Groups) -> bool:
    tags = _tags(value, max((group.extent.stop for group in value), default=0))
    is_well_formed = all(may_follow(*pair) for pair in pairwise(["O", *tags, "O"]))
    found = from_tags(tags) if is_well_formed else None
    return found == uncategorised(value) and len(found) == len(value)
