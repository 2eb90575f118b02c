"""Word alignment: the links between a sentence and its translation, and the phrases they imply."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple, TypeAlias

from parser_backend.item import Guess
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_LINK = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")

FUNCTION_CLASSES = frozenset({"ADP", "AUX", "CCONJ", "DET", "PART", "PUNCT", "SCONJ"})
_WITHIN_WORDS = ("flat", "fixed", "goeswith", "compound")
"""The relations by which several words act as one."""
_NOT_IN_ARGUMENTS = ("cc", "cop", "aux", "punct")

_PER_UNLINKED = 0.2
"""What a word without links costs a phrase, against the probability that a linked one brings."""
_FOR_SUBTREES = 0.15
_BROKEN_PHRASE = 0.7
"""The discount on a phrase that is not one piece of the tree."""


class Link(NamedTuple):
    """That two words, counted from 0, translate each other. A person's link has probability 1."""

    source: int
    target: int
    probability: float = 1.0


Links: TypeAlias = tuple[Link, ...]
"""Always sorted."""


def write_links(links: Iterable[Link]) -> str:
    """Write links as `i-j` pairs, source first.

    >>> write_links([Link(0, 1), Link(2, 0, 0.6)])
    '0-1 2-0'
    """
    return " ".join(f"{link.source}-{link.target}" for link in links)


def read_links(text: str, source: Sentence, target: Sentence) -> Links:
    """Read `i-j` pairs. Raises InputError for one that is malformed or names no word."""
    links = set()
    for pair in text.split():
        if not (match := _LINK.fullmatch(pair)):
            raise InputError(f"`{pair[:40]}` is no link: write two words' numbers, as in `0-2`")
        link = Link(int(match[1]), int(match[2]))
        sides = (("source", link.source, source), ("translation", link.target, target))
        for side, word, sentence in sides:
            if word >= len(sentence.words):
                count = f"its {len(sentence.words):,} words are counted from 0"
                raise InputError(f"in `{pair}`, the {side} has no word {word}: {count}")
        links.add(link)
    return tuple(sorted(links))


@dataclass(frozen=True)
class WordTree:
    """A sentence's UD tags and tree. Words count from 0, and a root is its own parent."""

    word_classes: tuple[str, ...]
    parents: tuple[int, ...]
    relations: tuple[str, ...]

    @classmethod
    def flat(cls, size: int) -> "WordTree":
        """For a sentence without a tree: each word is a root."""
        return cls(("X",) * size, tuple(range(size)), ("root",) * size)

    @cached_property
    def lineages(self) -> list[list[int]]:
        """For each word, itself and the words above it. An unfinished tree may have a cycle."""
        found = []
        for word in range(len(self.parents)):
            lineage = {word: None}
            while (word := self.parents[word]) not in lineage:
                lineage[word] = None
            found.append(list(lineage))
        return found

    @cached_property
    def subtrees(self) -> list[set[int]]:
        found: list[set[int]] = [set() for _ in self.parents]
        for word, lineage in enumerate(self.lineages):
            for above in lineage:
                found[above].add(word)
        return found

    def head_of(self, words: Iterable[int]) -> int:
        """The word that is highest in the tree."""
        return min(words, key=lambda word: (len(self.lineages[word]), word))

    def is_connected(self, words: Collection[int]) -> bool:
        return sum(self.parents[w] == w or self.parents[w] not in words for w in words) <= 1

    def act_as_one(self, word: int, other: int) -> bool:
        """Whether two words are parts of one name, compound or fixed expression."""
        return self._unit(word) == self._unit(other)

    def _unit(self, word: int) -> int:
        lineage = self.lineages[word]
        return next((w for w in lineage if not self.relations[w].startswith(_WITHIN_WORDS)), -1)


class Counterpart(NamedTuple):
    """The words of a translation that stand for some of the source, and how surely."""

    words: tuple[int, ...] = ()
    probability: float = 0.0

    def guess(self, label: str, source: Guess | None) -> Guess:
        """Combine this doubt with the doubt that a model had of the source's label."""
        candidates = source.candidates if source and source.candidates else ((label, 1.0),)
        scaled = tuple((name, round(p * self.probability, 3)) for name, p in candidates)
        return Guess(round((source.probability if source else 1) * self.probability, 3), scaled)


@dataclass(frozen=True)
class Translation:
    """A sentence, its translation, the links between their words, and the translation's syntax.

    >>> source, target = (Sentence.from_forms(x.split()) for x in ("to New York", "à New York ."))
    >>> tags, relations = ("ADP", "PROPN", "PROPN", "PUNCT"), ("case", "root", "flat", "punct")
    >>> tree, links = WordTree(tags, (1, 1, 1, 1), relations), (Link(1, 0), Link(1, 1, 0.8))
    >>> Translation(source, target, links, tree).phrase([1, 2]).words
    (1, 2)
    """

    source: Sentence
    target: Sentence
    links: Links
    tree: WordTree

    def linked(self, words: Collection[int]) -> dict[int, float]:
        """The target words that these source words are linked to, each by its best link."""
        ranked = sorted(self.links, key=lambda link: link.probability)
        return {link.target: link.probability for link in ranked if link.source in words}

    def words(self, words: Collection[int], classes: Collection[str] | None = None) -> Counterpart:
        """Find the content words that stand for these, or those of the given classes.

        They may have gaps. Function words count only where there is nothing else.
        """
        linked, tags = self.linked(words), self.tree.word_classes
        if classes is None:
            classes = {tags[word] for word in linked} - FUNCTION_CLASSES or set(tags)
        linked = {word: p for word, p in linked.items() if tags[word] in classes}
        return Counterpart(tuple(sorted(linked)), max(linked.values(), default=0))

    def expression(
        self, words: Collection[int], classes: Collection[str] | None = None
    ) -> Counterpart:
        """Find the one word that stands for these, with those linked ones that act as its parts."""
        found, linked = self.words(words, classes).words, self.linked(words)
        if not found:
            return Counterpart()
        head = self.tree.head_of(found)
        parts = tuple(word for word in sorted(linked) if self.tree.act_as_one(word, head))
        return Counterpart(parts, linked[head])

    def phrase(self, words: Collection[int]) -> Counterpart:
        """Find the unbroken phrase that stands for these words, as for a name."""
        linked = self.linked(words)
        run = self._trimmed(self._best_run(linked), words)
        if not run:
            return Counterpart()
        run = self._with_whole_names(run)
        sure = fmean(linked[word] for word in run if word in linked) * self._overlap(run, linked)
        covered = {link.source for link in self.links if link.source in words} if words else set()
        sure *= (len(covered) / len(words)) ** 0.5
        return Counterpart(tuple(run), sure * (self.tree.is_connected(run) or _BROKEN_PHRASE))

    def argument(
        self, words: Collection[int], predicate: Collection[int], taken: Collection[int] = ()
    ) -> Counterpart:
        """Find the subtree that best covers these words' links (Padó and Lapata 2009).

        It leaves out the predicate's branch and the `taken` words, all of which are the target's.
        """
        barred = {*predicate, *taken}
        linked = {word: p for word, p in self.linked(words).items() if word not in barred}
        if not linked:
            return Counterpart()
        subtrees = (each - barred for each in self._subtrees(linked, predicate))
        options = [(each, _FOR_SUBTREES) for each in subtrees]
        options.append((set(self._best_run(linked)) - barred, 0))
        scored = [
            (self._overlap(found, linked) + bonus, len(found), found)
            for each, bonus in options
            if (found := self._without_marks(sorted(each))) and linked.keys() & found
        ]
        if not scored:
            return Counterpart()
        best = max(scored)[2]
        sure = fmean(linked[word] for word in best if word in linked) * self._overlap(best, linked)
        return Counterpart(tuple(best), sure)

    @cached_property
    def _any_link(self) -> dict[int, float]:
        return self.linked(range(len(self.source.words)))

    def _best_run(self, linked: Mapping[int, float]) -> list[int]:
        """The stretch that holds the most of these links, and the least of any others."""
        best, best_total, start, total = range(0), 0.0, 0, 0.0
        for word in range(len(self.target.words)):
            if total <= 0:
                start, total = word, 0.0
            is_function = self.tree.word_classes[word] in FUNCTION_CLASSES
            cost = _PER_UNLINKED if is_function else self._any_link.get(word, _PER_UNLINKED)
            total += linked.get(word, -cost)
            if total > best_total:
                best, best_total = range(start, word + 1), total
        return list(best)

    def _trimmed(self, run: list[int], words: Collection[int]) -> list[int]:
        """Take off function words at the edges, unless a source word has no other counterpart."""

        def sources(targets: Collection[int]) -> set[int]:
            return {x.source for x in self.links if x.source in words and x.target in targets}

        def is_spare(edge: int, rest: list[int]) -> bool:
            is_function = self.tree.word_classes[edge] in FUNCTION_CLASSES
            return not sources([edge]) or (is_function and sources([edge]) <= sources(rest))

        while len(run) > 1 and is_spare(run[0], run[1:]):
            run = run[1:]
        while len(run) > 1 and is_spare(run[-1], run[:-1]):
            run = run[:-1]
        return run

    def _with_whole_names(self, run: list[int]) -> list[int]:
        """Add the unlinked parts of a name or compound that the run would cut."""
        for edge, step in ((0, -1), (-1, 1)):
            while (
                0 <= (word := run[edge] + step) < len(self.target.words)
                and word not in self._any_link
                and self.tree.act_as_one(word, run[edge])
            ):
                run = sorted([*run, word])
        return run

    def _subtrees(self, linked: Iterable[int], predicate: Collection[int]) -> Iterator[set[int]]:
        tree = self.tree
        above = {word for each in predicate for word in tree.lineages[each]}
        for head in {word for each in linked for word in tree.lineages[each]} - set(predicate):
            branches = [w for w in tree.subtrees[head] if tree.parents[w] == head != w]
            own = [w for w in branches if w not in above]
            if head in above:
                own = [w for w in own if not tree.relations[w].startswith(_NOT_IN_ARGUMENTS)]
            yield {head}.union(*(tree.subtrees[word] for word in own))

    def _without_marks(self, words: list[int]) -> list[int]:
        inner = [n for n, word in enumerate(words) if self.tree.word_classes[word] != "PUNCT"]
        return words[inner[0] : inner[-1] + 1] if inner else []

    def _overlap(self, words: Collection[int], linked: Mapping[int, float]) -> float:
        """The Jaccard index of some words and the linked ones. Unlinked words count for little."""
        shared = sum(linked.get(word, 0) for word in words)
        others = (w for w in words if w not in linked)
        extra = sum(self._any_link.get(word, _PER_UNLINKED / 2) for word in others)
        return shared / (sum(linked.values()) + extra)
