"""The value of every span layer: labelled groups of words, also as a graph and as IOB tags."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from parser_backend.graph import Graph, Node, slot, word_id, word_number
from parser_backend.layers.gfl.spelling import indices, quoted
from parser_backend.layers.offsets import GAP, spans_of
from parser_backend.sentence import Sentence

WHOLE = "="
"""Starts the tag that every word has in a sentence with a label of its own."""


class Group(NamedTuple):
    """A label on some words.

    Its words are in order, and may have gaps. Without any, it is the whole sentence.
    """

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
    """Keep each group in turn if it passes `fit` together with those kept before it.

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


def phrase(group: Group, sentence: Sentence) -> str:
    """Quote a group's words for a message.

    >>> phrase(Group((0, 2), "strong"), Sentence.from_forms(["gave", "it", "up"]))
    '`gave … up`'
    """
    return quoted(_text_of(group, sentence)) if group.words else "the sentence"


def _text_of(group: Group, sentence: Sentence) -> str:
    runs = (" ".join(sentence.words[run.first : run.last + 1]) for run in spans_of(group.words))
    return GAP.join(runs)


# Groups as a graph: a node for each, and no edges.
#
# A node's id is `span:w3+w5`, or `sentence` for a label of the whole sentence. A second group of
# the same words has `:2` after that. Its one slot is `span:w3+w5.label`.


LABEL = "label"


def node_id(group: Group) -> str:
    return f"span:{'+'.join(map(word_id, group.words))}" if group.words else "sentence"


def label_slot(group: Group) -> str:
    return slot(node_id(group), LABEL)


def words_named(names: Iterable[str]) -> set[int]:
    """The words that these word ids, group ids or slots refer to.

    >>> words_named(["w1", "span:w3+w5.label", "sentence"])
    {1, 3, 5}
    """
    pieces = (piece for name in names for piece in re.split("[:+.]", name))
    return {word for word in map(word_number, pieces) if word is not None}


def identified(value: Groups) -> dict[str, Group]:
    """Map node ids to groups.

    >>> list(identified((Group((), "French"), Group((1, 3), "a"), Group((1, 3), "b"))))
    ['sentence', 'span:w1+w3', 'span:w1+w3:2']
    """
    ids = list(map(node_id, value))
    return {
        node if index == 1 else f"{node}:{index}": group
        for node, index, group in zip(ids, indices(ids), value, strict=True)
    }


def graph(value: Groups, sentence: Sentence) -> Graph:
    """Convert groups to the common graph. A node's caption is its words."""
    nodes = (
        Node(
            node, group.label, "group", group.words, {LABEL: group.label}, _text_of(group, sentence)
        )
        for node, group in identified(value).items()
    )
    return Graph(tuple(nodes))


# Groups without gaps or overlaps, as a tag for each word.


OUTSIDE = "O"

_CONTINUING = ("I", "M", "E", "L")
_CLOSING = ("E", "L", "S", "U")


def taggable(value: Groups) -> Groups:
    """Keep the groups that IOB tags can hold. Of two that overlap, the longer stays."""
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
    """Read groups from IOB1, IOB2, BIOES or BILOU tags. One that continues nothing starts a group.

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
    """Whether one IOB2 tag may follow another."""
    return not tag.startswith("I-") or before[1:] == tag[1:]
