"""The value of the phrase structure layer, with its node ids and common graph.

A tree is a row of leaves, and labelled brackets around some of them.

Brackets are listed flat, so that no tree is too deep to read, compare or draw. An unfinished tree
simply has fewer of them.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

from parser_backend.graph import ROOT, Edge, Graph, Node, slot, word_id

WRAPPERS = ("TOP", "ROOT", "")
"""The labels of the bracket that treebanks put around a whole tree, which is no constituent."""

INDEX = re.compile(r"(?<=.[-=])[0-9]{1,9}(?=[-=]|$)")

_PARTING = re.compile(r"[-=]")


def category(label: str) -> str:
    """A label without its function tags and indices.

    >>> category("NP-SBJ=2"), category("-LRB-")
    ('NP', '-LRB-')
    """
    return _PARTING.split(label)[0] or label


def functions(label: str) -> list[str]:
    """A label's function tags.

    >>> functions("PP-LOC-PRD-3")
    ['LOC', 'PRD']
    """
    parts = _PARTING.split(label.removeprefix(category(label)))
    return [part for part in parts if part and not part.isdecimal()]


def indices(label: str) -> list[int]:
    """Return the coindexation numbers of a label or an empty element.

    >>> indices("NP-SBJ-1=2"), indices("*T*-3"), indices("0")
    ([1, 2], [3], [])
    """
    return [int(index) for index in INDEX.findall(label)]


EMPTY_TAG = "-NONE-"


class Leaf(NamedTuple):
    """The sentence's next word, or else the `empty` element that is spelled here, as `*T*-1`."""

    tag: str = ""
    empty: str = ""


class Bracket(NamedTuple):
    """A label on the leaves, or on the words, from `start` up to but not including `stop`."""

    start: int
    stop: int
    label: str

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.stop

    @property
    def is_wrapper(self) -> bool:
        return self.label in WRAPPERS

    def holds(self, other: "Bracket") -> bool:
        return self.start <= other.start and other.stop <= self.stop

    def crosses(self, other: "Bracket") -> bool:
        overlaps = self.start < other.stop and other.start < self.stop
        return overlaps and not self.holds(other) and not other.holds(self)


@dataclass(frozen=True)
class Tree:
    """A phrase structure tree.

    `phrases` count leaves, never cross, and stand in the order in which they open.

    >>> leaves = [Leaf(EMPTY_TAG, "*"), Leaf("VB")]
    >>> tree = Tree.of(leaves, [Bracket(0, 1, "NP-SBJ"), Bracket(0, 2, "S-IMP")])
    >>> [phrase.label for phrase in tree.phrases], tree.constituents
    (['S-IMP', 'NP-SBJ'], [Bracket(start=0, stop=1, label='S')])
    """

    leaves: tuple[Leaf, ...]
    phrases: tuple[Bracket, ...] = ()

    @classmethod
    def of(cls, leaves: Iterable[Leaf], phrases: Iterable[Bracket]) -> Self:
        """Build a tree from phrases in any order. On the same leaves, the first is outermost."""
        return cls(tuple(leaves), tuple(sorted(phrases, key=lambda p: (p.start, -p.stop))))

    @cached_property
    def places(self) -> list[int]:
        """For each word, the number of its leaf."""
        return [place for place, leaf in enumerate(self.leaves) if not leaf.empty]

    @cached_property
    def words_before(self) -> list[int]:
        """The number of words before each leaf, and before the end."""
        return list(accumulate((not leaf.empty for leaf in self.leaves), initial=0))

    @property
    def tags(self) -> list[str]:
        return [self.leaves[place].tag for place in self.places]

    @cached_property
    def constituents(self) -> list[Bracket]:
        """The phrases as bare categories on words, without the wrapper and wordless phrases."""
        overt = self.without_empty_elements().phrases
        return [Bracket(*p.span, category(p.label)) for p in overt if not p.is_wrapper]

    @property
    def is_whole(self) -> bool:
        """Whether one bracket holds all the leaves."""
        return bool(self.phrases) and self.phrases[0].span == (0, len(self.leaves))

    @property
    def is_blank(self) -> bool:
        """Whether it has only the words, and perhaps a wrapper."""
        return not any(leaf.tag for leaf in self.leaves) and all(p.is_wrapper for p in self.phrases)

    @property
    def is_wrapped(self) -> bool:
        return self.is_whole and self.phrases[0].is_wrapper

    def on_words(self, phrase: Bracket) -> Bracket:
        return Bracket(
            self.words_before[phrase.start], self.words_before[phrase.stop], phrase.label
        )

    def on_leaves(self, words: Bracket, *, innermost: bool = False) -> Bracket:
        """Convert a bracket from words to leaves, taking in its inner phrases' empty elements."""
        start, stop = self.places[words.start], self.places[words.stop - 1] + 1
        for phrase in self.phrases if len(self.places) < len(self.leaves) else ():
            held = self.on_words(phrase)
            is_around = (phrase.is_wrapper or innermost) and held.span == words.span
            if held.start < held.stop and words.holds(held) and not is_around:
                start, stop = min(start, phrase.start), max(stop, phrase.stop)
        return Bracket(start, stop, words.label)

    def with_phrases(self, outer: Iterable[Bracket], inner: Iterable[Bracket] = ()) -> Self:
        """Add phrases outside or inside those on the same leaves, and inside any wrapper."""
        wrapper, rest = self.phrases[: self.is_wrapped], self.phrases[self.is_wrapped :]
        return self.of(self.leaves, [*wrapper, *outer, *rest, *inner])

    def wrapped(self) -> Self:
        """Put `TOP` around the tree, unless it has a wrapper."""
        if self.is_wrapped:
            return self
        return self.with_phrases([Bracket(0, len(self.leaves), WRAPPERS[0])])

    def substituted(self, images: Sequence[Sequence[Leaf]]) -> Self:
        """Replace each leaf by any number of leaves, and drop the phrases left with none."""
        edges = list(accumulate(map(len, images), initial=0))
        moved = (Bracket(edges[start], edges[stop], label) for start, stop, label in self.phrases)
        leaves = (leaf for image in images for leaf in image)
        return self.of(leaves, (phrase for phrase in moved if phrase.start < phrase.stop))

    def without_empty_elements(self) -> Self:
        return self.substituted([[] if leaf.empty else [leaf] for leaf in self.leaves])

    def walk(self) -> Iterator[tuple[int, Sequence[Bracket], int]]:
        """Each leaf's number, the phrases that open before it, and how many close after it."""
        opening: list[list[Bracket]] = [[] for _ in self.leaves]
        closing = [0] * len(self.leaves)
        for phrase in self.phrases:
            opening[phrase.start].append(phrase)
            closing[phrase.stop - 1] += 1
        return zip(range(len(self.leaves)), opening, closing, strict=True)


# The graph's ids for the parts of a tree.
#
# A phrase is named by its first and last words, `phrase:w0+w3`. Those above it on the same words
# add `/2`, `/3` and so on, and the wrapper is `root`. What has no word is named by the word before
# it: `empty:w3` is an empty element, and `phrase:empty:w3` a phrase of nothing else.


LABEL, TAG, PARENT = "label", "tag", "parent"

_PHRASE = re.compile(r"phrase:w([0-9]{1,9})\+w([0-9]{1,9})(?:/[0-9]+)?")


def leaf_ids(tree: Tree) -> list[str]:
    pairs = zip(tree.leaves, tree.words_before, strict=False)
    return _ranked(_gap(before) if leaf.empty else word_id(before) for leaf, before in pairs)


def phrase_ids(tree: Tree) -> list[str]:
    """Give each phrase an id.

    Ranks count from the inside, so that a new phrase around others changes no id.
    """
    names = [_name(tree.on_words(phrase)) for phrase in tree.phrases]
    if tree.is_wrapped:
        names[0] = ROOT
    return _ranked(reversed(names))[::-1]


def words_named(node: str) -> tuple[int, int] | None:
    """The span of words of the phrase with this id.

    >>> words_named("phrase:w2+w4/2"), words_named("w2")
    ((2, 5), None)
    """
    return (int(match[1]), int(match[2]) + 1) if (match := _PHRASE.fullmatch(node)) else None


def _name(words: Bracket) -> str:
    if words.start == words.stop:
        return f"phrase:{_gap(words.start)}"
    return f"phrase:{word_id(words.start)}+{word_id(words.stop - 1)}"


def _gap(words_before: int) -> str:
    return f"empty:{word_id(words_before - 1) if words_before else 'start'}"


def _ranked(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    ranked = []
    for name in names:
        seen[name] += 1
        ranked.append(name if seen[name] == 1 else f"{name}/{seen[name]}")
    return ranked


def graph(tree: Tree, words: Sequence[str]) -> Graph:
    phrases, leaves = iter(phrase_ids(tree)), leaf_ids(tree)
    nodes: list[Node] = []
    edges: list[Edge] = []
    above: list[str] = []
    for place, opening, closing in tree.walk():
        branch = [_phrase(next(phrases), tree.on_words(phrase)) for phrase in opening]
        for node in (*branch, _leaf(leaves[place], tree, place, words)):
            if above:
                edges.append(Edge(above[-1], node.id, slot(node.id, PARENT), "branch"))
            nodes.append(node)
            above.append(node.id)
        del above[-1 - closing :]
    return Graph(tuple(nodes), tuple(edges))


def _phrase(node: str, words: Bracket) -> Node:
    if node == ROOT:
        return Node(ROOT, words.label or "TOP", "root")
    return Node(node, words.label, "phrase", tuple(range(*words.span)), {LABEL: words.label})


def _leaf(node: str, tree: Tree, place: int, words: Sequence[str]) -> Node:
    (tag, empty), word = tree.leaves[place], tree.words_before[place]
    if empty:
        return Node(node, empty, "empty", (), {LABEL: empty})
    return Node(node, words[word], "word", (word,), {TAG: tag} if tag else {}, tag)
