"""The predicted UD tree of a sentence, as the semantic heads read it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.trees import best_tree
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.words import (
    ContentSpan,
    ContentWord,
    visible_words,
    without_clitic,
)
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import LabelScores, Scores

Integers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Syntax:
    """The predicted lemmas, tags and tree of a sentence's visible words.

    All numbers here count those words. A root is its own parent.
    """

    words: list[ContentWord]
    states: NDArray[np.float32]
    lemmas: list[str]
    word_classes: list[str]
    parents: list[int]
    dependencies: list[str]

    @classmethod
    def of(cls, scores: "Scores", sentence: Sentence) -> Self:
        """Decode the syntax from scores, without enforcing the UD layer's guidelines."""
        words = visible_words(sentence)
        tree = best_tree(scores.arcs("ud.arcs"), single_root=False, crossing_cost=0)
        lemmas = [max(odds, key=odds.__getitem__) for odds in scores.lemmas(sentence.words)]
        word_classes = scores.best_labels("ud.upos")
        dependencies = _best(scores.arc_labels("ud.relations", tree, "ud.arcs"))
        places = {word.number + 1: place for place, word in enumerate(words)}
        parents = []
        for place, word in enumerate(words):
            parent = tree[word.number]
            while parent and parent not in places:
                parent = tree[parent - 1]
            parents.append(places.get(parent, place))
        return cls(
            words,
            scores.states[list(places)],
            [_plain(word, lemmas[word.number]) for word in words],
            [word_classes[word.number] for word in words],
            parents,
            [dependencies[word.number] for word in words],
        )

    @cached_property
    def keys(self) -> list[str]:
        return [word.key for word in self.words]

    @cached_property
    def dependents(self) -> list[list[int]]:
        """Each word's dependents, among which a root counts itself."""
        dependents: list[list[int]] = [[] for _ in self.parents]
        for word, parent in enumerate(self.parents):
            dependents[parent].append(word)
        return dependents

    @cached_property
    def lineages(self) -> Integers:
        """For each word, the words from its root down to itself, and then -1."""
        lineages, parents = [], self.parents
        for word in range(len(parents)):
            lineage = [above := word]
            while parents[above] != above:
                lineage.append(above := parents[above])
            lineages.append(lineage[::-1])
        return pad(lineages, -1, 1 + max(map(len, lineages), default=0))

    @cached_property
    def depths(self) -> Integers:
        """Each word's depth in the tree, where a root's is 1."""
        depths: Integers = (self.lineages >= 0).sum(axis=1)
        return depths

    def head_of(self, span: ContentSpan) -> int:
        """Return the word of a span that is highest in the tree."""
        if span.stop - span.start == 1:
            return span.start
        return span.start + int(self.depths[span.start : span.stop].argmin())

    def shared_depths(self, words: Integers) -> Integers:
        """For each pair of these words, the depth of their lowest common ancestor, or 0."""
        lineages = self.lineages[words]
        shared: Integers = ((lineages[:, None] == lineages) & (lineages >= 0)).sum(axis=2)
        return shared

    def dependent_by(self, *dependencies: str) -> dict[int, int]:
        """For each word that has one, its first dependent in one of these relations."""
        words = reversed(range(len(self.words)))
        return {self.parents[n]: n for n in words if self.dependencies[n] in dependencies}


def _best(scored: "LabelScores") -> list[str]:
    return [scored.labels[column] for column in scored.scores.argmax(axis=1).tolist()]


def _plain(word: ContentWord, lemma: str) -> str:
    return without_clitic(lemma.lower().replace("’", "'")).lstrip("#") or word.key
