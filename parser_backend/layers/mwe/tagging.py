"""The eight tags of Schneider et al. (2014).

`B` begins an expression, `I_` and `I~` continue one by a strong or a weak link, and `O` is in none.
Inside a gap, the same tags are in lower case.
"""

from collections.abc import Iterable
from itertools import pairwise

from parser_backend.layers.mwe.links import (
    Link,
    fitting_strong_first,
    from_links,
    to_links,
    uncategorised,
)
from parser_backend.layers.spans.value import Group, Groups, ordered

TAGS = ("O", "B", "I_", "I~", "o", "b", "i_", "i~")

_MAY_FOLLOW = {"O": "OB", "B": "Iob", "I": "OBIob", "o": "Iob", "b": "i", "i": "Iobi"}


def may_follow(before: str, tag: str) -> bool:
    return tag[0] in _MAY_FOLLOW[before[0]]


def taggable(value: Groups) -> Groups:
    """Without those that overlap, interleave, or have a gap while they lie in one."""
    return fitting_strong_first(value, _survive_tagging)


def fits_among(group: Group, others: Groups) -> bool:
    """Whether it lies clear of each of the others, or nests with it as tags allow."""
    near = (other for other in others if not set(group.extent).isdisjoint(other.extent))
    return all(group != other and _survive_tagging(ordered([group, other])) for other in near)


def to_tags(value: Groups, length: int) -> list[str]:
    """The tags of the expressions that are `taggable`.

    >>> to_tags(from_links({2: Link(1, "_"), 3: Link(0, "~")}), 5)
    ['B', 'b', 'i_', 'I~', 'O']
    """
    return _tags(taggable(value), length)


def from_tags(tags: Iterable[str]) -> Groups:
    """The expressions of a well-formed tagging."""
    links: dict[int, Link] = {}
    latest: dict[bool, int] = {}
    for word, tag in enumerate(tags):
        if sign := tag[1:]:
            links[word] = Link(latest[tag.islower()], sign)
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
