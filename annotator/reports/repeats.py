"""Which texts, and which words among their neighbours, occur more than once in a corpus.

Only those can be annotated in two ways, so the consistency report need not count the others.
"""

from collections.abc import Iterator
from functools import lru_cache
from zlib import crc32

from parser_backend.sentence import Sentence

_PLACES_PER_SENTENCE = 256
_MOST_PLACES = 1 << 26
_ONCE, _AGAIN = 1, 2


def text_of(sentence: Sentence) -> str:
    """What two sentences must share to be duplicates."""
    return " ".join(sentence.words) or sentence.text


def _hash(text: str) -> int:
    """Python's own hash of a string differs between processes."""
    return crc32(text.encode())


_hash_of_word = lru_cache(maxsize=1 << 15)(_hash)


class Repeats:
    """A table of hashes, whose size is bounded. It never misses a repeat, but may see a false one.

    >>> repeats = Repeats(sentences=2000, context=1)
    >>> one, other = (Sentence.from_forms(s.split()) for s in ("a red kite", "a red car"))
    >>> repeats.add(one), repeats.add(other)
    (None, None)
    >>> repeats.words_of(one), repeats.has_text_of(one)
    ([True, False, False], False)
    """

    def __init__(self, sentences: int, context: int) -> None:
        self._seen = bytearray(min(_PLACES_PER_SENTENCE * sentences + 1, _MOST_PLACES))
        self._context = context

    def add(self, sentence: Sentence) -> None:
        seen, size = self._seen, len(self._seen)
        for code in (_hash(text_of(sentence)), *self._hashes(sentence)):
            seen[code % size] = _AGAIN if seen[code % size] else _ONCE

    def has_text_of(self, sentence: Sentence) -> bool:
        return self._seen[_hash(text_of(sentence)) % len(self._seen)] == _AGAIN

    def words_of(self, sentence: Sentence) -> list[bool]:
        """For each word, whether it stands among the same neighbours somewhere else."""
        seen, size = self._seen, len(self._seen)
        return [seen[code % size] == _AGAIN for code in self._hashes(sentence)]

    def _hashes(self, sentence: Sentence) -> Iterator[int]:
        margin = (0,) * self._context
        words = (*margin, *map(_hash_of_word, sentence.words), *margin)
        return map(hash, zip(*(words[n:] for n in range(2 * self._context + 1)), strict=False))
