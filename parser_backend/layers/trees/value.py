"""A tree as a row of leaves, and labelled brackets around some of them.

Brackets are listed flat, so that no tree is too deep to read, compare or draw. An unfinished tree
simply has fewer of them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

from parser_backend.layers.trees.labels import WRAPPERS, category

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
    """`phrases` count leaves, never cross, and stand in the order in which they open.

    >>> leaves = [Leaf(EMPTY_TAG, "*"), Leaf("VB")]
    >>> tree = Tree.of(leaves, [Bracket(0, 1, "NP-SBJ"), Bracket(0, 2, "S-IMP")])
    >>> [phrase.label for phrase in tree.phrases], tree.constituents
    (['S-IMP', 'NP-SBJ'], [Bracket(start=0, stop=1, label='S')])
    """

    leaves: tuple[Leaf, ...]
    phrases: tuple[Bracket, ...] = ()

    @classmethod
    def of(cls, leaves: Iterable[Leaf], phrases: Iterable[Bracket]) -> Self:
        """Of phrases around the same leaves, the one that is given first is outermost."""
        return cls(tuple(leaves), tuple(sorted(phrases, key=lambda p: (p.start, -p.stop))))

    @cached_property
    def places(self) -> list[int]:
        """For each word, the number of its leaf."""
        return [place for place, leaf in enumerate(self.leaves) if not leaf.empty]

    @cached_property
    def words_before(self) -> list[int]:
        """For each leaf, and for the end."""
        return list(accumulate((not leaf.empty for leaf in self.leaves), initial=0))

    @property
    def tags(self) -> list[str]:
        return [self.leaves[place].tag for place in self.places]

    @cached_property
    def constituents(self) -> list[Bracket]:
        """Bare categories on words: no wrapper, function tag, index or phrase without a word."""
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
        """A bracket on words, widened to the empty elements of the phrases that it is to hold."""
        start, stop = self.places[words.start], self.places[words.stop - 1] + 1
        for phrase in self.phrases if len(self.places) < len(self.leaves) else ():
            held = self.on_words(phrase)
            is_around = (phrase.is_wrapper or innermost) and held.span == words.span
            if held.start < held.stop and words.holds(held) and not is_around:
                start, stop = min(start, phrase.start), max(stop, phrase.stop)
        return Bracket(start, stop, words.label)

    def with_phrases(self, outer: Iterable[Bracket], inner: Iterable[Bracket] = ()) -> Self:
        """New phrases go outside or inside those on the same leaves, and inside a wrapper."""
        wrapper, rest = self.phrases[: self.is_wrapped], self.phrases[self.is_wrapped :]
        return self.of(self.leaves, [*wrapper, *outer, *rest, *inner])

    def wrapped(self) -> Self:
        """With `TOP` around it, unless it has a wrapper."""
        if self.is_wrapped:
            return self
        return self.with_phrases([Bracket(0, len(self.leaves), WRAPPERS[0])])

    def substituted(self, images: Sequence[Sequence[Leaf]]) -> Self:
        """With any number of leaves in the place of each. A phrase that is left with none goes."""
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
