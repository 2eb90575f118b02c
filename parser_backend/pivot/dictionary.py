"""The English words that a language's words were linked to, and those whose embeddings are near."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import log_softmax
from parser_backend.links import Translation
from parser_backend.model.guesses import Odds
from parser_backend.model.network import Network

Counts = Mapping[str, Mapping[str, int]]
"""By a word's key, how often it stood for each English phrase. The empty one is for no link."""

_LONGEST_PHRASE = 3
_NEIGHBOURS, _ENOUGH_WORDS = 5, 200
_SHARPNESS, _FREQUENCY = 30.0, 0.5
"""The weights of an English word's cosine, and of its log frequency."""
_PRIOR = 0.5
"""The neighbours count as much as this many links."""
_UNLINKED = 0.3
"""A word without a link counts for less, since translators add words and the aligner misses."""


def key_of(word: str) -> str:
    return unicodedata.normalize("NFKC", word).lower()


def linked_phrases(translation: Translation) -> list[str]:
    """Give each word its English words. One that several share goes to its surest link."""
    owners = {x.source: x for x in sorted(translation.links, key=lambda link: link.probability)}
    found: list[dict[str, None]] = [{} for _ in translation.target.words]
    for place, link in sorted(owners.items()):
        word = translation.source.words[place]
        is_name = translation.tree.word_classes[link.target] == "PROPN" or word == "I"
        found[link.target][word if is_name else word.lower()] = None
    return [" ".join([*words][-_LONGEST_PHRASE:]) for words in found]


def count_phrases(translations: Iterable[Translation]) -> dict[str, Counter[str]]:
    counts = defaultdict[str, Counter[str]](Counter)
    for each in translations:
        for word, phrase in zip(each.target.words, linked_phrases(each), strict=True):
            counts[key_of(word)][phrase] += 1
    return dict(counts)


class Dictionary:
    """`english` has the log frequencies of the words that may be a word's neighbours."""

    def __init__(self, counts: Counts, english: Mapping[str, float], network: Network) -> None:
        self._counts, self._network = counts, network
        self._english = list(english)
        self._frequencies = np.array(list(english.values()))
        vectors = self._embedded(self._english)
        self._mean = vectors.mean(axis=0)
        self._vectors = _unit(vectors - self._mean)
        if len(counts) >= _ENOUGH_WORDS:  # Taking off its mean takes the language out of a word.
            self._mean = self._embedded(list(counts)).mean(axis=0)
        self._neighbours = lru_cache(20_000)(self._find_neighbours)

    def phrases(self, word: str, word_class: str) -> Odds:
        """Give the probability of each English phrase. Unseen names and marks are copied."""
        spelling = unicodedata.normalize("NFKC", word)
        if any(map(str.isdigit, spelling)) and spelling.isascii():
            return {spelling: 1.0}
        weights = defaultdict[str, float](float)
        for phrase, count in self._counts.get(key_of(word), {}).items():
            weights[phrase] = count if phrase else count * _UNLINKED
        is_copied = word_class == "PROPN" or not any(map(str.isalpha, word))
        for phrase, share in ({spelling: 1.0} if is_copied else self._neighbours(word)).items():
            weights[phrase] += _PRIOR * share
        total = sum(weights.values())
        return {phrase: weight / total for phrase, weight in weights.items()}

    def _find_neighbours(self, word: str) -> Odds:
        cosines = self._vectors @ _unit(self._embedded([word]) - self._mean)[0]
        scores = _SHARPNESS * cosines + _FREQUENCY * self._frequencies
        best = np.argsort(-scores, kind="stable")[:_NEIGHBOURS]
        shares = np.exp(log_softmax(scores[best])).tolist()
        return {self._english[number]: share for number, share in zip(best, shares, strict=True)}

    def _embedded(self, words: Sequence[str]) -> NDArray[np.float32]:
        table, vocabulary = self._network.embeddings, self._network.vocabulary
        space = vocabulary.tokenizer.token_to_id("▁")
        pieces = ([x for x in w.ids if x != space] or [*w.ids] for w in vocabulary.cut(words))
        return np.array([table[ids].mean(axis=0, dtype=np.float32) for ids in pieces])


def _unit(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    unit: NDArray[np.float32] = rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-6)
    return unit
