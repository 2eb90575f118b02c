"""Bracket scores as evalb counts them, and comparing several people's trees."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from parser_backend.graph import Graph, Node
from parser_backend.layers.base import Claim, Picture
from parser_backend.layers.trees.value import Bracket, Leaf, Tree
from parser_backend.problem import InputError
from parser_backend.review.referee import (
    Coding,
    Measure,
    Referee,
    Statement,
    cell,
    contents,
    spelled,
)
from parser_backend.sentence import Sentence

_PUNCTUATION = {",", ":", "``", "''", "."}
_SAME = {"PRT": "ADVP"}


def claims(tree: Tree, gold_tags: Sequence[str]) -> dict[str, list[Claim]]:
    """The brackets that evalb counts.

    The words that `gold_tags` call punctuation are passed over, as if they were not there.
    """
    counted = [word for word, tag in enumerate(gold_tags) if tag not in _PUNCTUATION]
    brackets = []
    for start, stop, label in tree.constituents:
        if words := counted[bisect_left(counted, start) : bisect_left(counted, stop)]:
            brackets.append(Claim((words[0], words[-1]), _SAME.get(label, label)))
    tags = tree.tags
    return {
        "labelled": brackets,
        "unlabelled": [Claim(bracket.words) for bracket in brackets],
        "tags": [Claim((word,), tags[word]) for word in counted if tags[word]],
    }


# Several people's trees. Disputed brackets that cross are decided together.


class _Place(NamedTuple):
    """A leaf's position, comparable across trees with different empty elements."""

    words_before: int
    is_word: bool
    rank: int = 0


class _Chain(NamedTuple):
    """The labels of the phrases over the same leaves, outermost first."""

    first: _Place
    last: _Place
    labels: tuple[str, ...]

    def crosses(self, other: "_Chain") -> bool:
        left, right = sorted((self, other))
        return left.first < right.first <= left.last < right.last


class TreesReferee(Referee[Tree]):
    measures = (
        Measure("labelled", "Labelled F1"),
        Measure("unlabelled", "Unlabelled F1"),
        Measure("tags", "Same tag"),
        Measure("label_alpha", "Alpha on labels", "alpha"),
        Measure("tag_alpha", "Alpha on tags", "alpha"),
    )
    aspects = ("empty element", "phrase", "tag", "wrapper")

    def codings(self, value: Tree, sentence: Sentence) -> Mapping[str, Coding]:
        labels: dict[Hashable, str] = {}
        for phrase in value.constituents:
            labels[phrase.span] = f"{labels.get(phrase.span, '')} {phrase.label}"
        tags: Coding = {word: tag for word, tag in enumerate(value.tags) if tag}
        return {"label_alpha": labels, "tag_alpha": tags}

    def statements(self, values: Sequence[Tree], sentence: Sentence) -> list[list[Statement]]:
        everyones = {chain for tree in values for chain in _chains(tree)}
        return [list(_statements(tree, everyones, sentence)) for tree in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Tree:
        tags, chains = dict(contents(statements, "tag")), contents(statements, "phrase")
        leaves = {_Place(n, True): Leaf(tags.get(n, "")) for n in range(len(sentence.words))}
        leaves.update(contents(statements, "empty element"))
        for one, other in combinations(chains, 2):
            if one.crosses(other):
                crossing = (_bracketed(chain, sentence) for chain in (one, other))
                raise InputError("`{}` would cross `{}`: remove one of them".format(*crossing))
        numbers = {place: number for number, place in enumerate(sorted(leaves))}
        wrappers = (Bracket(0, len(leaves), label) for label in contents(statements, "wrapper"))
        phrases = (
            Bracket(numbers[first], numbers[last] + 1, label)
            for first, last, labels in chains
            for label in labels
        )
        return Tree.of((leaves[place] for place in numbers), [*wrappers, *phrases])

    @property
    def picture(self) -> Picture:
        return "spans"

    def graph(self, value: Tree, sentence: Sentence) -> Graph:
        """Convert tags and phrases to spans for drawing, since crossing brackets fit no tree."""
        tags = [((word,), tag, "tag") for word, tag in enumerate(value.tags) if tag]
        phrases = [(_words(c), " ".join(c.labels), "phrase") for c in _chains(value) if _words(c)]
        return Graph(
            tuple(
                Node(f"{kind}:{words[0]}-{words[-1]}", label, "group", words, {"label": label})
                for words, label, kind in (*tags, *phrases)
            )
        )


def _places(tree: Tree) -> list[_Place]:
    places, seen = [], Counter[tuple[int, bool]]()
    for leaf, before in zip(tree.leaves, tree.words_before, strict=False):
        places.append(_Place(before, not leaf.empty, seen[before, not leaf.empty]))
        seen[before, not leaf.empty] += 1
    return places


def _chains(tree: Tree) -> list[_Chain]:
    places, labels = _places(tree), dict[tuple[int, int], tuple[str, ...]]()
    for phrase in tree.phrases[tree.is_wrapped :]:
        labels[phrase.span] = (*labels.get(phrase.span, ()), phrase.label)
    return [_Chain(places[a], places[b - 1], chain) for (a, b), chain in labels.items()]


def _statements(tree: Tree, everyones: set[_Chain], sentence: Sentence) -> Iterator[Statement]:
    empty = {}
    for place, leaf in zip(_places(tree), tree.leaves, strict=True):
        if leaf.empty:
            near = (min(place.words_before, len(sentence.words) - 1),)
            said = leaf.empty
            empty[place] = Statement("empty element", (place, leaf), said, said, near, [place])
        elif leaf.tag:
            yield cell("tag", place.words_before, leaf.tag)
    yield from empty.values()
    for chain in _chains(tree):
        crossings = (frozenset({chain[:2], c[:2]}) for c in everyones if chain.crosses(c))
        needs = [empty[end] for end in (chain.first, chain.last) if end in empty]
        says, gist = _bracketed(chain, sentence), " ".join(chain.labels)
        yield Statement("phrase", chain, says, gist, _words(chain), [chain[:2], *crossings], needs)
    for wrapper in tree.phrases[: tree.is_wrapped]:
        says = f"({wrapper.label} …)"
        yield Statement("wrapper", wrapper.label, says, says, (), ["wrapper"])


def _words(chain: _Chain) -> tuple[int, ...]:
    return tuple(range(chain.first.words_before, chain.last.words_before + chain.last.is_word))


def _bracketed(chain: _Chain, sentence: Sentence) -> str:
    opening = "".join(f"({label} " for label in chain.labels)
    return opening + spelled(_words(chain), sentence) + ")" * len(chain.labels)
