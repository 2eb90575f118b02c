"""Penn Treebank tags from a bigram hidden Markov model, quick enough for the silver AMRs."""

import gzip
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.generation.tokens import normalised
from parser_backend.training.datasets.files import downloaded
from parser_backend.training.datasets.held_out import HeldOut

_SUFFIX = 3


class Tagger:
    def __init__(self, sentences: Sequence[Sequence[tuple[str, str]]]) -> None:
        self._tags = sorted({tag for sentence in sentences for _, tag in sentence})
        numbers, size = {tag: n for n, tag in enumerate(self._tags)}, len(self._tags)
        self._words: dict[str, Floats] = defaultdict(lambda: np.zeros(size))
        following = np.full((size + 1, size), 0.1)
        for sentence in sentences:
            previous = size
            for word, tag in sentence:
                self._words[normalised(word)][numbers[tag]] += 1
                following[previous, numbers[tag]] += 1
                previous = numbers[tag]
        # By types, not tokens: an unknown word is like the rare ones.
        self._endings: dict[str, Floats] = defaultdict(lambda: np.full(size, 0.002))
        for word, counts in self._words.items():
            self._endings[word[-_SUFFIX:]] += counts / counts.sum()
        self._following = np.log(following / following.sum(1, keepdims=True))
        self._prior = np.log(following.sum(0) / following.sum())
        self._emissions = cache(self._emissions_of)

    def tag(self, words: Sequence[str]) -> list[str]:
        best, ways = self._following[-1] + self._emissions(words[0]), []
        for word in words[1:]:
            paths = best[:, None] + self._following[:-1]
            ways.append(paths.argmax(0))
            best = paths.max(0) + self._emissions(word)
        path = [int(best.argmax())]
        for way in reversed(ways):
            path.append(way[path[-1]])
        return [self._tags[number] for number in reversed(path)]

    def _emissions_of(self, word: str) -> Floats:
        ending = self._endings[word[-_SUFFIX:]]
        counts = self._words[word] + ending / ending.sum()
        scores: Floats = np.log(counts / counts.sum()) - self._prior
        return scores


def english_tagger(data: Path) -> Tagger:
    """Count a tagger from the English Web Treebank's training file."""
    name = "en_ewt-ud-train.conllu"
    path = next((data / "ud-ewt").glob(f"{name}*"), data / "ud-ewt" / name)
    content = downloaded(path).read_bytes()
    text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode()
    return Tagger(list(_tagged(text, HeldOut.of(data))))


def _tagged(text: str, held_out: HeldOut) -> Iterator[list[tuple[str, str]]]:
    for block in text.split("\n\n"):
        rows = (line.split("\t") for line in block.split("\n"))
        pairs = [(row[1], row[4]) for row in rows if row[0].isdecimal()]
        if " ".join(word for word, _ in pairs) not in held_out:
            yield pairs
