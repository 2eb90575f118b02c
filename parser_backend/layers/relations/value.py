"""A sentence's spans, and the relations that lead from them to any span of its document."""

from base64 import b32encode
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable
from functools import lru_cache
from hashlib import sha256
from itertools import accumulate, chain, count, groupby, islice
from typing import NamedTuple, Self, TypeAlias

import regex

from parser_backend.graph import Edge, EdgeKind, Graph, Node, slot, word_id
from parser_backend.layers.gfl.spelling import indices
from parser_backend.layers.offsets import Span, WordOffsets, words_of
from parser_backend.sentence import Sentence

LABEL, NAME = "label", "name"
"""A span's features, besides its attributes."""
ELSEWHERE = "elsewhere:"
"""Starts the node id of a span in another sentence. Its name follows."""

ATTRIBUTE_GAP = " · "

Attributes: TypeAlias = tuple[tuple[str, str], ...]
"""Names and values, sorted. One that is only set has an empty value."""
Pieces: TypeAlias = tuple[Span, ...]

_NAME_CHARACTERS = regex.compile(r"[\w-]+")
_WORD_CHARACTERS = regex.compile(r"[\p{L}\p{M}\p{Nd}]{1,16}")
_NAME_ENDING = regex.compile(r"-[a-z2-7]{5}(-\d+)*$")
_WORDS_IN_A_NAME = 3


class Markable(NamedTuple):
    """A span, perhaps with gaps and without a label. Other sentences refer to it by its `name`.

    One that is `continued` is the rest of the span of that name in an earlier sentence.
    """

    pieces: Pieces
    name: str
    label: str = ""
    attributes: Attributes = ()
    continued: bool = False

    @property
    def words(self) -> tuple[int, ...]:
        return words_of(self.pieces)


class Relation(NamedTuple):
    """An arc between two spans, by their names. The source is always in its own sentence."""

    source: str
    label: str
    target: str
    symmetric: bool = False
    attributes: Attributes = ()


class Relations(NamedTuple):
    """Always as `of` leaves them, so that equal meanings are equal."""

    spans: tuple[Markable, ...] = ()
    relations: tuple[Relation, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.spans)

    @classmethod
    def of(cls, spans: Iterable[Markable], relations: Iterable[Relation]) -> Self:
        """Sort them, and merge repeated relations. A symmetric one points backwards."""
        ordered = sorted(spans, key=_place)
        places = {span.name: number for number, span in enumerate(ordered)}
        merged: dict[tuple[str, str, str], Relation] = {}
        for each in relations:
            if each.symmetric and places.get(each.target, -1) > places[each.source]:
                each = each._replace(source=each.target, target=each.source)
            said = merged.get(each[:3], each).attributes
            merged[each[:3]] = each._replace(attributes=sorted_attributes(said + each.attributes))

        def place(each: Relation) -> tuple[int, int, Relation]:
            return places[each.source], places.get(each.target, len(places)), each

        return cls(tuple(ordered), tuple(sorted(merged.values(), key=place)))

    def renamed(self, old: str, new: str) -> Self:
        def name(own: str) -> str:
            return new if own == old else own

        return self.of(
            (span._replace(name=name(span.name)) for span in self.spans),
            (r._replace(source=name(r.source), target=name(r.target)) for r in self.relations),
        )


def _place(span: Markable) -> tuple[object, ...]:
    first, last = span.pieces[0], span.pieces[-1]
    return first.first, first.skip, -last.last, last.trim, span.pieces, span.name


def sorted_attributes(attributes: Iterable[tuple[str, str]]) -> Attributes:
    return tuple(sorted(set(attributes)))


def describe_attributes(attributes: Attributes) -> str:
    return ATTRIBUTE_GAP.join(f"{key}={value}" if value else key for key, value in attributes)


def text_of(span: Markable, sentence: Sentence) -> str:
    return _offsets(sentence).text(span.pieces) or " ".join(sentence.words[w] for w in span.words)


_offsets = lru_cache(maxsize=16)(WordOffsets)


class Letters:
    """Counts the characters of a sentence's words straight through, as tokens do not matter.

    >>> Letters(Sentence.from_forms(["un", "likely", "now"])).pieces([(4, 8), (0, 2), (8, 11)])
    (Span(first=0, last=0, skip=0, trim=0), Span(first=1, last=2, skip=2, trim=0))
    """

    def __init__(self, sentence: Sentence) -> None:
        self._words, self.text = sentence.words, "".join(sentence.words)
        self.starts = [0, *accumulate(map(len, sentence.words))]

    def ranges(self, pieces: Iterable[Span]) -> list[tuple[int, int]]:
        return [(self.starts[p.first] + p.skip, self.starts[p.last + 1] - p.trim) for p in pieces]

    def pieces(self, ranges: Iterable[tuple[int, int]]) -> Pieces:
        """The fewest pieces that cover these ranges."""
        found = []
        for start, end in merged_ranges(ranges):
            first, last = bisect_right(self.starts, start) - 1, bisect_left(self.starts, end) - 1
            found.append(Span(first, last, start - self.starts[first], self.starts[last + 1] - end))
        return tuple(found)

    def tidied(self, pieces: Iterable[Span]) -> Pieces:
        return self.pieces(self.ranges(pieces))

    def usual_name(self, pieces: Pieces) -> str:
        """The name of a span that has been given none: its first words, and a digest of its place.

        People who work apart thus give one span one name, and need not see it.

        >>> Letters(Sentence.from_forms("The bridge fell".split())).usual_name((Span(0, 1),))[:11]
        'The_bridge-'
        """
        found = (_WORD_CHARACTERS.search(self._words[word]) for word in words_of(pieces))
        stem = "_".join(islice((each[0] for each in found if each), _WORDS_IN_A_NAME))
        place = f"{self.ranges(pieces)}{self.text}".encode(errors="replace")
        return f"{stem or 'span'}-{b32encode(sha256(place).digest())[:5].decode().lower()}"


def merged_ranges(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """
    >>> merged_ranges([(5, 7), (0, 2), (2, 3), (4, 4)])
    [(0, 3), (5, 7)]
    """
    merged: list[tuple[int, int]] = []
    for start, end in sorted(each for each in ranges if each[0] < each[1]):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def is_name(name: str) -> bool:
    return bool(_NAME_CHARACTERS.fullmatch(name))


def unused_name(name: str, taken: Container[str]) -> str:
    names = chain([name], (f"{name}-{number}" for number in count(2)))
    return next(each for each in names if each not in taken)


def words_in_name(name: str) -> str:
    """What a span of another sentence is shown as.

    >>> words_in_name("The_bridge-7fqa2-2"), words_in_name("mayor")
    ('The bridge', 'mayor')
    """
    return _NAME_ENDING.sub("", name).replace("_", " ").strip() or name


def node_ids(value: Relations) -> dict[str, str]:
    """Map names to node ids, such as `span:w3+w5`. A second span on those words has `:2` too."""
    ids = ["span:" + "+".join(map(word_id, span.words)) for span in value.spans]
    own = {
        span.name: node if index == 1 else f"{node}:{index}"
        for span, node, index in zip(value.spans, ids, indices(ids), strict=True)
    }
    return own | {r.target: ELSEWHERE + r.target for r in value.relations if r.target not in own}


def edges_of(value: Relations) -> list[Edge]:
    """An edge for each relation, from its source as the head."""
    ids = node_ids(value)
    ends = [f"{ids[each.source]}>{ids[each.target]}" for each in value.relations]
    edges = []
    for each, index in zip(value.relations, indices(ends), strict=True):
        source, target = ids[each.source], ids[each.target]
        which = source if index == 1 else f"{source}#{index}"
        slots = slot(target, f"head:{which}"), slot(target, f"relation:{which}")
        kind: EdgeKind = "link" if each.symmetric else "arc"
        edges.append(Edge(source, target, slots[0], kind, each.label, slots[1]))
    return edges


def graph(value: Relations, sentence: Sentence) -> Graph:
    """A relation's attributes are a feature of its source, so that a change of them shows."""
    ids, own = node_ids(value), {span.name: span for span in value.spans}
    texts = {n: text_of(own[n], sentence) if n in own else words_in_name(n) for n in ids}
    features = {span.name: _features(span) for span in value.spans}
    for each in (each for each in value.relations if each.attributes):
        key = edge_feature(each.label, texts[each.target])
        features[each.source][key] = describe_attributes(each.attributes)
    nodes = (
        Node(node, own[name].label, "group", own[name].words, features[name], texts[name])
        if name in own
        else Node(node, texts[name], "null", caption=texts[name])
        for name, node in ids.items()
    )
    return Graph(tuple(nodes), tuple(edges_of(value)))


SET = "yes"
"""The feature's value of an attribute that is only set."""


def feature_of(attribute: str) -> str:
    return f"{attribute}_" if attribute in (LABEL, NAME) else attribute


def edge_feature(label: str, target: str) -> str:
    return f"{label} → {target}"


def _features(span: Markable) -> dict[str, str]:
    features = {LABEL: span.label, NAME: span.name}
    for key, same in groupby(span.attributes, key=lambda attribute: attribute[0]):
        features[feature_of(key)] = "; ".join(value or SET for _, value in same)
    return features
