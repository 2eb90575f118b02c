"""Finding words, phrases and regular expressions in a sentence's text."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias
from unicodedata import normalize

import regex

from parser_backend.query.limits import Deadline
from parser_backend.query.scanner import Expression, PatternError
from parser_backend.sentence import Sentence

# The pieces that a phrase is looked up by, whatever the tokens are.
#
# An *atom* is a run of letters and digits, or any one other character. In a script that is written
# without spaces, each character is an atom.


_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
ATOM = regex.compile(
    rf"[[\p{{L}}\p{{N}}\p{{M}}]--[{_UNSPACED}\p{{Variation_Selector}}]]+|[^\s\p{{Cc}}\p{{Cs}}]",
    regex.VERSION1,
)


def _folded(atom: str) -> str:
    """Normalise an atom's case, accent encoding and apostrophes."""
    return normalize("NFC", atom.casefold()).replace("’", "'")


def atoms(text: str) -> list[str]:
    """Split a text into normalised atoms.

    >>> atoms("Don’t go to 北京 :)")
    ['don', "'", 't', 'go', 'to', '北', '京', ':', ')']
    """
    return [_folded(atom) for atom in ATOM.findall(text)]


Span: TypeAlias = tuple[int, int]


class _Placed(NamedTuple):
    atom: str
    start: int
    end: int


@dataclass(frozen=True)
class Phrase:
    """A phrase to search for: consecutive atoms of a sentence's text or of its words.

    >>> sentence = Sentence.from_forms(["I", "do", "n't"], "I don't")
    >>> [Phrase.of(typed).spans(sentence) for typed in ("DON'T", "i do", "on")]
    [[(2, 7)], [(0, 4)], []]
    """

    text: str
    atoms: tuple[str, ...]

    @classmethod
    def of(cls, text: str) -> Self:
        if not (found := atoms(text)):
            raise PatternError("type some words or a pattern to search for", text, 0)
        return cls(text, tuple(found))

    def spans(self, sentence: Sentence) -> list[Span]:
        spelled = _folded(" ".join([sentence.text, *sentence.words]))
        if any(atom.isascii() and atom not in spelled for atom in self.atoms):
            return []
        rows = (list(_placed(sentence.text)), list(_in_words(sentence)))
        return sorted({span for row in rows for span in self._among(row)})

    def _among(self, row: list[_Placed]) -> Iterator[Span]:
        size = len(self.atoms)
        for first, placed in enumerate(row):
            stretch = row[first : first + size] if placed.atom == self.atoms[0] else []
            if tuple(each.atom for each in stretch) == self.atoms:
                yield placed.start, stretch[-1].end


Wording: TypeAlias = Phrase | Expression


def spans_of(wording: Wording, sentence: Sentence, deadline: Deadline) -> list[Span]:
    if isinstance(wording, Expression):
        return wording.spans(sentence.text, deadline)
    deadline.check()
    return wording.spans(sentence)


def _placed(text: str, offset: int = 0) -> Iterator[_Placed]:
    for match in ATOM.finditer(text):
        yield _Placed(_folded(match[0]), offset + match.start(), offset + match.end())


def _in_words(sentence: Sentence) -> Iterator[_Placed]:
    """Yield the words' atoms with offsets. One like the `le` in `du` gets its whole token's."""
    for token in sentence.tokens:
        spelled, start = "".join(token.words) == sentence.text[token.start : token.end], token.start
        for word in token.words:
            if spelled:
                yield from _placed(word, start)
            else:
                yield from (_Placed(atom, token.start, token.end) for atom in atoms(word))
            start += len(word)
