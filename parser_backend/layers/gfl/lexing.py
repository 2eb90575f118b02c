"""GFL text cut into words, variables and marks. It takes the sentence to tell them apart."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from parser_backend.layers.gfl.spelling import VARIABLE
from parser_backend.layers.gfl.vocabulary import Vocabulary
from parser_backend.problem import LINE_BREAK, Place

BRACKETS = {"(": ")", "[": "]", "{": "}"}

_MARK = re.compile(r"\*\*|::|[()\[\]{}<>=*]")
_BOUNDARY = re.compile(rf"(?={_MARK.pattern}|(?<!:)//|\Z)")
_DEFINITION = re.compile(rf"({VARIABLE.pattern})[\s*]*::")
_PASTED_ITEM = re.compile(r"\s*% ID\b")


class Lexeme(NamedTuple):
    """`kind` is `word`, `variable`, `comment` or the mark itself.

    `words` are those that a `word` may mean: one, if it is well spelled.
    """

    kind: str
    text: str
    place: Place
    words: tuple[int, ...] = ()

    @property
    def start(self) -> int:
        return self.place.column - 1

    @property
    def end(self) -> int:
        return self.start + self.place.length


class Line(NamedTuple):
    """A line is `set_aside` if it belongs to another item, pasted after the annotation."""

    number: int
    text: str
    lexemes: tuple[Lexeme, ...] = ()
    set_aside: bool = False


def lex(text: str, vocabulary: Vocabulary) -> list[Line]:
    """Each line of a text, with its lexemes.

    >>> [line] = lex("(I >like) <3 :)", Vocabulary(["I", "like", "<3", ":)"]))
    >>> [lexeme.text for lexeme in line.lexemes]
    ['(', 'I', '>', 'like', ')', '<3', ':)']
    """
    defined = frozenset(_DEFINITION.findall(text))
    lexers = [_Lexer(vocabulary, defined, unescaped) for unescaped in range(3)]
    lines = []
    set_aside = False
    for number, line in enumerate(LINE_BREAK.split(text), 1):
        set_aside = set_aside or bool(_PASTED_ITEM.match(line))
        lexemes = () if set_aside else _best_reading(lexers, number, line)
        lines.append(Line(number, line, lexemes, set_aside))
    return lines


def _best_reading(lexers: list["_Lexer"], number: int, line: str) -> tuple[Lexeme, ...]:
    readings = []
    for lexer in lexers:
        readings.append(tuple(lexer.lexemes(number, line)))
        if not _faults(readings[-1]):
            return readings[-1]
    return min(readings, key=_faults)


def _faults(lexemes: tuple[Lexeme, ...]) -> int:
    kinds = [lexeme.kind for lexeme in lexemes]
    unknown = sum(lexeme.kind == "word" and not lexeme.words for lexeme in lexemes)
    return unknown + sum(abs(kinds.count(a) - kinds.count(b)) for a, b in BRACKETS.items())


class _Lexer(NamedTuple):
    """People leave words such as `:)` unescaped, so brackets at a word's edge have two readings.

    With `unescaped` at 0 they are notation, at 2 they are the word's if the sentence has such a
    word, and at 1 only if it also lacks the word without them.
    """

    vocabulary: Vocabulary
    defined: frozenset[str]
    unescaped: int

    def lexemes(self, number: int, line: str) -> Iterator[Lexeme]:
        for chunk in re.finditer(r"\S+", line):
            start = chunk.start()
            while start < chunk.end():
                kind, text, words = self._next(line, start, chunk.end())
                yield Lexeme(kind, text, Place(number, start + 1, len(text)), words)
                if kind == "comment":
                    return
                start += len(text)

    def _next(self, line: str, start: int, stop: int) -> tuple[str, str, tuple[int, ...]]:
        """The longest word that starts here, or else a comment, a mark or a variable."""
        boundaries = _BOUNDARY.finditer(line, start + 1, stop)
        ends = [found.start() for found in islice(boundaries, self.vocabulary.most_marks + 1)]
        for text in (line[start:end] for end in reversed(ends)):
            if (words := self.vocabulary.find(text)) and self._may_be_word(text):
                return "word", text, words
        if line.startswith("//", start):
            return "comment", line[start:], ()
        if mark := _MARK.match(line, start, stop):
            return mark[0], mark[0], ()
        text = line[start : ends[0]]
        return "variable" if VARIABLE.fullmatch(text) else "word", text, ()

    def _may_be_word(self, text: str) -> bool:
        if text in self.defined or text == "//" or _MARK.fullmatch(text):
            return False
        inner = text.lstrip("([{").rstrip(")]}*")
        if inner == text or self.unescaped == 2:
            return True
        return self.unescaped == 1 and bool(inner) and not self.vocabulary.find(inner)
