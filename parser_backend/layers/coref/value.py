"""A sentence's mentions. Those of one document that name the same entity form a chain."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from parser_backend.graph import Graph, Node, word_id
from parser_backend.layers.gfl.spelling import indices
from parser_backend.review.referee import spelled
from parser_backend.sentence import Sentence

ENTITY, TYPE, BRIDGE, SPLIT = "label", "type", "bridge", "split"
"""A mention's slots. The entity is its `label`, as pictures of spans call it."""

NAME = re.compile(r"[^\s()\[\]<>:,|=-]+")
"""What can name an entity: CorefUD gives the other characters a meaning."""

TYPES = {
    "person": "a person or a group of people",
    "place": "a place, natural or made",
    "organization": "a firm, institution, party or team",
    "object": "a thing that can be touched",
    "event": "something that happens",
    "time": "a date, time or period",
    "abstract": "an idea, quality or state",
    "substance": "a material, food or liquid",
    "animal": "an animal",
    "plant": "a plant",
    "number": "a quantity",
    "other": "none of these",
}


class Position(NamedTuple):
    """A word or an empty node, as CoNLL-U numbers them: the word 8, or 8.1 after it."""

    number: int = 0
    after: int = 0

    def __str__(self) -> str:
        return f"{self.number}.{self.after}" if self.after else str(self.number)

    @classmethod
    def read(cls, text: str) -> "Position | None":
        found = re.fullmatch(r"([0-9]{1,6})(?:\.([0-9]{1,3}))?", text)
        return cls(int(found[1]), int(found[2] or 0)) if found else None


NO_HEAD = Position()


class Bridge(NamedTuple):
    """The entity through which another is understood: the house, for "the door"."""

    entity: str
    relation: str = ""

    def __str__(self) -> str:
        return f"{self.entity}:{self.relation}" if self.relation else self.entity


class Mention(NamedTuple):
    """Words, perhaps with gaps, that refer to an entity.

    `empty` lists its empty nodes, other than those between two of its neighbouring words. `split`
    names the entities that together make this one. `attributes` are whatever else a file said.
    """

    words: tuple[int, ...]
    entity: str
    type: str = ""
    head: Position = NO_HEAD
    empty: tuple[Position, ...] = ()
    bridges: tuple[Bridge, ...] = ()
    split: tuple[str, ...] = ()
    attributes: tuple[tuple[str, str], ...] = ()

    @property
    def positions(self) -> list[Position]:
        return sorted([*(Position(word + 1) for word in self.words), *self.empty])

    def has(self, position: Position) -> bool:
        is_inside = {position.number - 1, position.number} <= set(self.words)
        return position in self.positions or (position.after > 0 and is_inside)

    def over(self, words: Iterable[int], head: Position | None = None) -> "Mention":
        """The mention on other words. GUM's `minspan` counts within the old ones, and so goes."""
        moved = self._replace(words=tuple(sorted(set(words))))
        head = self.head if head is None else head
        kept = [a for a in self.attributes if a[0] != "minspan" or _shape(moved) == _shape(self)]
        return moved._replace(head=head if moved.has(head) else NO_HEAD, attributes=tuple(kept))

    def referring_to(self, entity: str, type: str | None = None) -> "Mention":
        """The mention in another chain, without what was true of its old entity alone."""
        is_same = entity == self.entity
        split = tuple(part for part in self.split if part != entity)
        return self._replace(
            entity=entity,
            type=self.type if type is None else type,
            bridges=tuple(bridge for bridge in self.bridges if bridge.entity != entity),
            split=split if is_same or len(split) > 1 else (),
            attributes=tuple(a for a in self.attributes if is_same or a[0] != "identity"),
        )


def _shape(mention: Mention) -> list[int]:
    return [word - mention.words[0] for word in mention.words]


Mentions: TypeAlias = tuple[Mention, ...]
"""Always as `ordered` leaves them, so that equal meanings are equal."""


def ordered(mentions: Iterable[Mention]) -> Mentions:
    """In the order of the text, a mention before those inside it."""

    def place(mention: Mention) -> tuple[object, ...]:
        first, last = mention.positions[0], mention.positions[-1]
        return first, -last.number, -last.after, mention

    return tuple(sorted(set(mentions), key=place))


def crosses(one: Iterable[Hashable], other: Iterable[Hashable]) -> bool:
    """Whether two mentions' words or positions overlap, with neither inside the other."""
    ours, theirs = set(one), set(other)
    return bool(ours & theirs and ours - theirs and theirs - ours)


def node_id(mention: Mention) -> str:
    empty = (f"e{number}_{after}" for number, after in mention.empty)
    return "span:" + "+".join([*map(word_id, mention.words), *empty])


def identified(value: Mentions) -> dict[str, Mention]:
    """Map node ids to mentions. A second one on the same words has `:2` after its id."""
    ids = list(map(node_id, value))
    return {
        node if index == 1 else f"{node}:{index}": mention
        for node, index, mention in zip(ids, indices(ids), value, strict=True)
    }


def text_of(mention: Mention, sentence: Sentence) -> str:
    return spelled(mention.words, sentence) or f"empty node {mention.empty[0]}"


def graph(value: Mentions, sentence: Sentence) -> Graph:
    nodes = []
    for node, mention in identified(value).items():
        features = {
            ENTITY: mention.entity,
            TYPE: mention.type,
            BRIDGE: ",".join(map(str, mention.bridges)),
            SPLIT: ",".join(mention.split),
        }
        said = {key: value for key, value in features.items() if value}
        text = text_of(mention, sentence)
        nodes.append(Node(node, mention.entity, "group", mention.words, said, text))
    return Graph(tuple(nodes))


def head_of(mention: Mention, parents: Mapping[int, int]) -> Position:
    """A mention's own head, or else its highest word in a tree that gives each word's parent."""
    if mention.head != NO_HEAD or not mention.words:
        return mention.head if mention.head != NO_HEAD else mention.empty[0]

    def depth(word: int) -> int:
        path = {word}
        while (word := parents.get(word, word)) not in path:
            path.add(word)
        return len(path)

    return Position(min(mention.words, key=depth) + 1)


def parents_in(heads: Sequence[object]) -> dict[int, int]:
    """Each word's parent, from the HEAD column of a tree."""
    return {word: int(h) - 1 for word, h in enumerate(map(str, heads)) if h.isdecimal() and int(h)}
