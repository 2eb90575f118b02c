"""The evidence that a word translates another, as matrices by source word and target word."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from typing import Self, TypeAlias
from unicodedata import east_asian_width, normalize

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import log_softmax
from parser_backend.model.middle_layer import word_means

Matrix: TypeAlias = NDArray[np.float32]
Feature: TypeAlias = tuple[str, Matrix]

_SHARPNESS = 20
"""What cosines are multiplied by before a softmax."""
_JUMPS = ((1.0, 1.7), (0.03, 8.0), (1e-5, np.inf))
"""The weight and the usual length in words of a step, of a reordering, and of any jump at all."""
_STEM_LENGTH = 5
_LEAST_COUNTED = 0.05
_FLOOR = 1e-4


@dataclass(frozen=True)
class Similarity:
    """What the encoder says of a pair of sentences. It is small enough to keep for a corpus."""

    source: Sequence[str]
    target: Sequence[str]
    words: Matrix
    """The cosines of the words' states."""
    pieces: Matrix
    """The cosine of the two words' most similar pieces."""
    forward: Matrix
    """For each source word, the probability of each target word, given its neighbours'."""
    backward: Matrix

    @classmethod
    def of(
        cls,
        source: Sequence[str],
        target: Sequence[str],
        ours: Sequence[Matrix],
        theirs: Sequence[Matrix],
    ) -> Self:
        """`ours` and `theirs` have the states of each word's pieces."""
        # Centring takes the language out of the states, but leaves nothing of a single word.
        centred = min(len(source), len(target)) > 1
        words = _cosines(word_means(ours), word_means(theirs), centred=centred)
        pieces = _cosines(np.concatenate(ours), np.concatenate(theirs), centred=centred)
        for axis, side in enumerate((ours, theirs)):
            pieces = np.maximum.reduceat(pieces, np.cumsum([0, *map(len, side[:-1])]), axis)
        scores = (words + pieces) * (_SHARPNESS / 2)
        forward, backward = _in_sequence(scores), _in_sequence(scores.T).T
        return cls(source, target, words, pieces, forward, backward)

    @property
    def key(self) -> int:
        return hash((*self.source, None, *self.target))

    @property
    def agreed(self) -> Matrix:
        """A first guess at each link's probability: how far both directions agree on it."""
        agreed: Matrix = np.sqrt(self.forward * self.backward)
        return agreed


def _cosines(*sides: Matrix, centred: bool) -> Matrix:
    shifted = (states - states.mean(axis=0) * centred for states in sides)
    ours, theirs = (x / np.linalg.norm(x, axis=1, keepdims=True).clip(1e-6) for x in shifted)
    cosines: Matrix = ours @ theirs.T
    return cosines


def _in_sequence(scores: Matrix) -> Matrix:
    """Give each row's posterior over the columns, in an HMM that favours short jumps forward.

    This tells apart the several `the`s of a long sentence (Vogel et al. 1996).
    """
    emitted = np.exp(log_softmax(scores))
    places = np.arange(scores.shape[1], dtype=np.float32)
    distances = np.abs(places - places[:, None] - 0.75)
    jumps = np.sum([weight * np.exp(-distances / length) for weight, length in _JUMPS], axis=0)
    jumps /= jumps.sum(axis=1, keepdims=True)
    before, after = emitted.copy(), np.ones_like(emitted)
    for row in range(1, len(emitted)):
        before[row] *= before[row - 1] @ jumps
        before[row] /= before[row].sum()
        after[-row - 1] = jumps @ (after[-row] * emitted[-row])
        after[-row - 1] /= after[-row - 1].sum()
    joint = before * after
    posterior: Matrix = joint / joint.sum(axis=1, keepdims=True)
    return posterior


def _stems(words: Iterable[str]) -> list[str]:
    return [word.casefold()[:_STEM_LENGTH] for word in words]


@dataclass
class Statistics:
    """How often a corpus's words occur, and are linked in the first guess."""

    sources: Counter[str] = field(default_factory=Counter)
    targets: Counter[str] = field(default_factory=Counter)
    links: dict[str, dict[str, float]] = field(default_factory=dict)
    seen: set[int] = field(default_factory=set)
    """The hashes of the pairs that were counted, each of them once."""

    @classmethod
    def of(cls, pairs: Iterable[Similarity]) -> Self:
        counted = cls()
        for pair in pairs:
            counted.add(pair)
        return counted

    def add(self, pair: Similarity) -> None:
        if pair.key in self.seen:
            return
        self.seen.add(pair.key)
        sources, targets, agreed = _stems(pair.source), _stems(pair.target), pair.agreed
        self.sources.update(sources)
        self.targets.update(targets)
        for row, column in np.argwhere(agreed > _LEAST_COUNTED).tolist():
            linked = self.links.setdefault(sources[row], {})
            linked[targets[column]] = linked.get(targets[column], 0) + agreed.item(row, column)

    def features(self, pair: Similarity) -> Iterator[Feature]:
        """What the corpus's other sentences say. A pair would only confirm its own mistakes."""
        sources, targets = _stems(pair.source), _stems(pair.target)
        own = self.of([pair] if pair.key in self.seen else [])
        rows = np.array([[self.sources[x] - own.sources[x]] for x in sources], np.float32)
        columns = np.array([[self.targets[x] - own.targets[x] for x in targets]], np.float32)
        links = (self._linked(sources, targets) - own._linked(sources, targets)).clip(0)
        by_source, by_target = links / (rows + 1), links / (columns + 1)
        yield "corpus_forward", np.sqrt(by_source)
        yield "corpus_backward", np.sqrt(by_target)
        # Two common words that are never linked elsewhere are unlikely to be so here.
        chances = np.minimum(rows, columns)
        yield "corpus_against", chances / (chances + 5) / (1 + links)

    def _linked(self, sources: Sequence[str], targets: Sequence[str]) -> Matrix:
        tables = (self.links.get(source, {}) for source in sources)
        return np.array([[table.get(x, 0) for x in targets] for table in tables], np.float32)


def first_features(pair: Similarity, statistics: Statistics) -> Iterator[Feature]:
    """Yield the evidence for each link by itself."""
    yield "bias", np.ones_like(pair.words)
    yield "words", pair.words
    yield "pieces", pair.pieces
    yield "log_forward", np.log(pair.forward + _FLOOR)
    yield "log_backward", np.log(pair.backward + _FLOOR)
    yield "forward", pair.forward
    yield "backward", pair.backward
    yield "agreed", pair.agreed
    yield "spelling", _spelled_alike(pair.source, pair.target)
    source, target = _marks(pair.source)[:, None], _marks(pair.target)[None]
    yield "one_mark", np.abs(source - target)
    yield "two_marks", source * target
    yield from statistics.features(pair)


def neighbour_features(pair: Similarity, links: Matrix) -> Iterator[Feature]:
    """Yield the evidence from the other links, given their probabilities so far.

    An article or a preposition that has no counterpart goes with the word beside it.
    """
    padded = np.pad(links, 2)

    def at(down: int, right: int) -> Matrix:
        return padded[2 + down :, 2 + right :][: len(links), : links.shape[1]]

    yield "diagonal", at(-1, -1) + at(1, 1)
    yield "crossing", at(-1, 1) + at(1, -1)
    ring = (at(*step) for step in product(range(-2, 3), repeat=2) if 2 in map(abs, step))
    yield "near", sum(ring, np.zeros_like(links))
    taken = {1: links.sum(axis=1, keepdims=True) - links, 0: links.sum(axis=0) - links}
    sides = (("source", 1, (1, 0), pair.source), ("target", 0, (0, 1), pair.target))
    for side, axis, (down, right), words in sides:
        free = (1 - taken[axis]).clip(0)
        short = np.expand_dims(np.array(list(map(_is_short, words)), np.float32), axis)
        yield f"{side}_free", free
        yield f"{side}_short", short * free
        for name, step in (("next", 1), ("second_next", 2), ("previous", -1)):
            beside = at(step * down, step * right)
            yield f"{side}_{name}", beside
            yield f"{side}_free_{name}", beside * free
            yield f"{side}_short_{name}", beside * free * short


def _is_short(word: str) -> bool:
    """Whether it is as short as a function word. A Chinese character says as much as 3 letters."""
    return sum(3 if east_asian_width(letter) == "W" else 1 for letter in word) <= 3


def _marks(words: Sequence[str]) -> Matrix:
    return np.array([not any(map(str.isalnum, word)) for word in words], np.float32)


def _spelled_alike(source: Sequence[str], target: Sequence[str]) -> Matrix:
    """The squared Dice coefficient of the words' letter pairs, which finds names and numbers."""
    ours, theirs = list(map(_letter_pairs, source)), list(map(_letter_pairs, target))
    dice = [[2 * len(one & other) / (len(one) + len(other)) for other in theirs] for one in ours]
    return np.square(np.array(dice, np.float32))


@lru_cache(maxsize=20_000)
def _letter_pairs(word: str) -> frozenset[str]:
    plain = f" {''.join(filter(str.isalnum, normalize('NFKD', word.casefold()))) or word} "
    return frozenset(plain[start : start + 2] for start in range(len(plain) - 1))
