"""Groups without gaps or overlaps, as a tag for each word."""

from collections.abc import Iterable

from parser_backend.layers.spans.value import Group, Groups, are_apart, fitting

OUTSIDE = "O"

_CONTINUING = ("I", "M", "E", "L")
_CLOSING = ("E", "L", "S", "U")


def taggable(value: Groups) -> Groups:
    """The groups that tags can hold. Of two that overlap, that is the longer."""
    unbroken = (group for group in value if group.words and not group.has_gap)
    return fitting(sorted(unbroken, key=lambda group: -len(group.words)), are_apart)


def to_tags(value: Groups, length: int) -> list[str]:
    """IOB2 tags for the groups that are `taggable`.

    >>> to_tags((Group((1, 2), "LOC"),), 3)
    ['O', 'B-LOC', 'I-LOC']
    """
    tags = [OUTSIDE] * length
    for words, label in taggable(value):
        for word in words:
            tags[word] = f"{'B' if word == words[0] else 'I'}-{label}"
    return tags


def from_tags(tags: Iterable[str]) -> Groups:
    """Reads IOB1, IOB2, BIOES and BILOU alike: a tag that continues nothing starts a group.

    >>> [group.words for group in from_tags(["I-PER", "B-PER", "E-PER", "O", "S-LOC"])]
    [(0,), (1, 2), (4,)]
    """
    groups: list[Group] = []
    open_label = None
    for word, tag in enumerate(tags):
        place, _, label = tag.partition("-")
        if place in _CONTINUING and label == open_label:
            groups[-1] = Group((*groups[-1].words, word), label)
        elif tag != OUTSIDE:
            groups.append(Group((word,), label))
        open_label = None if tag == OUTSIDE or place in _CLOSING else label
    return tuple(groups)


def may_follow(before: str, tag: str) -> bool:
    """In IOB2."""
    return not tag.startswith("I-") or before[1:] == tag[1:]
