"""A trigram language model with back-off, held as a trie of sorted arrays."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from parser_backend.generation.tokens import normalised

LANGUAGE_MODEL_FILE = "language-model.npz"
UNKNOWN, START, END = 0, 1, 2
STEP = 0.2
"""Log probabilities are stored as bytes that count this much below zero."""

Ids = tuple[int, ...]

_NUMBER = re.compile(r"[\d.,]*\d")
_YEAR = re.compile(r"(1[89]|20)\d\d")


def word_class(token: str) -> str:
    """The model's word for a token. All years are one word, and so are all other numbers."""
    if _NUMBER.fullmatch(token):
        return "<year>" if _YEAR.fullmatch(token) else "<number>"
    return normalised(token)


class LanguageModel:
    """Scores phrases of word ids. `starts` says where each n-gram's successors begin."""

    def __init__(self, folder: Path) -> None:
        with np.load(folder / LANGUAGE_MODEL_FILE) as file:
            vocabulary = file["vocabulary"].tobytes().decode().split("\n")
            self._ids = {word: number for number, word in enumerate(vocabulary)}
            # Python indexes a memory view several times as fast as an array.
            self._costs: list[memoryview] = [file[f"costs{n}"].data for n in (1, 2, 3)]
            self._backoffs: list[memoryview] = [file[f"backoffs{n}"].data for n in (1, 2)]
            self._starts = [file[f"successors{n}"].cumsum(dtype=np.int32).data for n in (1, 2)]
            gaps = (np.ascontiguousarray(file[f"gaps{n}"].T).view("<u2") for n in (2, 3))
            self._words = [each.cumsum(dtype=np.uint16).data for each in gaps]

    def ids(self, tokens: Iterable[str]) -> Ids:
        return tuple(self._ids.get(word_class(token), UNKNOWN) for token in tokens)

    def score(self, ids: Ids) -> float:
        """The log probability of a phrase, whose first words have no context yet."""
        alone = -STEP * sum(self._costs[0][word] for word in ids)
        return alone + sum(
            self.joining(ids[max(n - 2, 0) : n], ids[n : n + 1]) for n in range(1, len(ids))
        )

    def joining(self, left: Ids, right: Ids) -> float:
        """What is added to the scores of two phrases when one follows the other."""
        last, first = left[-1], right[0]
        pair = self._find(0, last, first)
        cost = self._bigram(last, first, pair)
        if len(left) > 1:
            cost = self._trigram(self._find(0, left[-2], last), first, cost)
        cost -= self._costs[0][first]
        if len(right) > 1 and pair >= 0:
            before = self._bigram(first, right[1], self._find(0, first, right[1]))
            cost += self._trigram(pair, right[1], before) - before
        return -STEP * cost

    def _bigram(self, last: int, word: int, pair: int) -> int:
        return self._costs[1][pair] if pair >= 0 else self._backoffs[0][last] + self._costs[0][word]

    def _trigram(self, pair: int, word: int, shorter: int) -> int:
        if pair < 0:
            return shorter
        triple = self._find(1, pair, word)
        return self._costs[2][triple] if triple >= 0 else self._backoffs[1][pair] + shorter

    def _find(self, level: int, context: int, word: int) -> int:
        starts, words = self._starts[level], self._words[level]
        stop = starts[context + 1]
        place = bisect_left(words, word, starts[context], stop)
        return place if place < stop and words[place] == word else -1
