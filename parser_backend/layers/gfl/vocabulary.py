"""Which word a person means by what they typed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches

from parser_backend.layers.gfl.spelling import escape, indices, spell

_MOST_CORRECTED = 30
"""Each look for near words goes through the whole sentence."""

_BRACKETS = {
    "LRB": "(",
    "RRB": ")",
    "LSB": "[",
    "RSB": "]",
    "LCB": "{",
    "RCB": "}",
    "LAB": "<",
    "RAB": ">",
}
# Neighbours may share an underscore: `_LAB_LAB_` is `<<`.
_BRACKET_RUN = re.compile(rf"(?:_(?:{'|'.join(_BRACKETS)}))+_")
_MARKS = re.compile(r"[()\[\]{}<>=*:/]")
_DIRECTION_MARKS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


class Vocabulary:
    """The names of a sentence's words, and the other spellings that people use for them.

    `shown` is how a file spelled each word, and overrules the usual names. No word holds more than
    `most_marks` characters of the notation.

    >>> vocabulary = Vocabulary(["it", "is", "it", ":)"])
    >>> [vocabulary.find(typed) for typed in ["it~2", "it-2", "it", ":_RRB_", "was"]]
    [(2,), (2,), (0, 2), (3,), ()]
    """

    def __init__(self, words: Sequence[str], shown: Sequence[str] = ()) -> None:
        self.words = words
        self.names = spell(words)
        totals = Counter(words)
        numbered = list(enumerate(zip(words, indices(words), strict=True)))
        plain = [(word, n) for n, word in enumerate(words)]
        escaped = [(escape(word), n) for word, n in plain]
        loose = [(_loosely(word.replace(" ", "_")), n) for word, n in plain]
        indexed = [
            (f"{form}{sign}{index}", n)
            for n, (word, index) in numbered
            for form in {word, escaped[n][0], loose[n][0]}
            for sign in ("~-^." if totals[word] > 1 else "~")
        ]
        exact = ([(name, n) for n, name in enumerate(names)] for names in (self.names, shown))
        self._meanings: dict[str, tuple[int, ...]] = {}
        for spellings in (loose, indexed, escaped, plain, *exact):
            self._meanings.update(_grouped(spellings))
        self._nearest: dict[str, tuple[str, ...]] = {}
        self.most_marks = max((len(_MARKS.findall(word)) for word in words), default=0)

    def find(self, typed: str) -> tuple[int, ...]:
        """The words that `typed` may mean."""
        return self._meanings.get(typed) or self._meanings.get(_loosely(typed), ())

    def nearest(self, typed: str) -> tuple[str, ...]:
        """The names of the words most like one that the sentence lacks, the likeliest first."""
        if typed not in self._nearest and len(self._nearest) < _MOST_CORRECTED:
            self._nearest[typed] = self._names_like(typed)
        return self._nearest.get(typed, ())

    def _names_like(self, typed: str) -> tuple[str, ...]:
        piece = re.sub(r"(?<=.)~\d*$", "", typed).casefold()
        forms = list(dict.fromkeys(word.casefold() for word in self.words))
        holding = sorted((form for form in forms if piece in form), key=len)
        at_edge = [form for form in holding if form.startswith(piece) or form.endswith(piece)]
        close = at_edge or get_close_matches(piece, forms) or holding
        chosen = [piece] if piece in forms else close[:3]
        return tuple(
            name
            for form in chosen
            for name, word in zip(self.names, self.words, strict=True)
            if word.casefold() == form
        )


def _loosely(typed: str) -> str:
    """A spelling without what the eye cannot see, and with its brackets' names replaced."""
    typed = unicodedata.normalize("NFC", _DIRECTION_MARKS.sub("", typed))
    return _BRACKET_RUN.sub(
        lambda run: "".join(_BRACKETS[name] for name in run[0].strip("_").split("_")), typed
    )


def _grouped(spellings: Sequence[tuple[str, int]]) -> dict[str, tuple[int, ...]]:
    groups: dict[str, list[int]] = {}
    for spelling, number in spellings:
        groups.setdefault(spelling, []).append(number)
    return {spelling: tuple(numbers) for spelling, numbers in groups.items()}
