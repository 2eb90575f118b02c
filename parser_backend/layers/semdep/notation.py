"""The notation: a line for each word that has dependents or features, named as in GFL.

Gulls lemma=gull pos=NNS
eat top ARG1: Gulls ARG2: chips sense=v:e-i-p   // arcs stand on their head's line
. unattached
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from parser_backend.graph import word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.phrases import (
    COMMENT,
    Lexeme,
    PhraseError,
    Phrases,
    read_name,
    spell_name,
)
from parser_backend.layers.semdep.value import (
    FEATURES,
    FLAGS,
    Dependencies,
    SemdepArc,
    WordEntry,
    label_feature,
)
from parser_backend.problem import LINE_BREAK
from parser_backend.sentence import Sentence

_EXPECTED = "write `LABEL: word`, `top`, `unattached`, `sense=…`, `lemma=…` or `pos=…`"


class _Line(NamedTuple):
    text: str
    lexemes: list[Lexeme]

    @property
    def comment(self) -> str:
        """The line's comment, with the space before it."""
        return self.text[self.lexemes[-1].end :] if self.lexemes else self.text


def write(value: Dependencies, sentence: Sentence) -> str:
    return "\n".join(_statements(value, Phrases(sentence).names).values())


def read(text: str, sentence: Sentence) -> Reading[Dependencies]:
    """Read the notation as a graph, with its problems.

    >>> sorted(read("sing top ARG1: Birds", Sentence.from_forms(["Birds", "sing"])).value.arcs)
    [SemdepArc(head=1, dependent=0, label='ARG1')]
    """
    reader, problems = _Reader(sentence), []
    for line in _lines(text):
        try:
            reader.read(line.lexemes)
        except PhraseError as error:
            problems.append(error.problem)
    return Reading(None if problems else reader.value, tuple(problems), tuple(reader.mentions))


def rewrite(text: str, value: Dependencies, sentence: Sentence) -> str:
    """Update readable `text` to say `value`. Comments stay, and so do the lines of other words."""
    phrases = Phrases(sentence)
    before = _statements(read(text, sentence).require(), phrases.names)
    after = _statements(value, phrases.names)
    due = {word: statement for word, statement in after.items() if statement != before.get(word)}
    lines = []
    for line in _lines(text) if text else ():
        word = _word(phrases, line.lexemes[0]) if line.lexemes else -1
        if before.get(word) == after.get(word):
            lines.append(line.text)
        elif changed := (due.pop(word, "") + line.comment).strip():
            lines.append(changed)
    return "\n".join([*lines, *due.values()])


def _statements(value: Dependencies, names: Sequence[str]) -> dict[int, str]:
    statements = {}
    for word, entry in enumerate(value.entries):
        parts = [flag for flag in FLAGS if getattr(entry, flag)]
        for _, dependent, label in value.outgoing.get(word, ()):
            parts.append(f"{spell_name(label).replace('=', '~u003d')}: {names[dependent]}")
        parts += (f"{key}={spell_name(said)}" for key in FEATURES if (said := getattr(entry, key)))
        if parts:
            statements[word] = " ".join([names[word], *parts])
    return statements


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(LINE_BREAK.split(text)):
        lexemes = (Lexeme(found[0], number, found.start()) for found in re.finditer(r"\S+", line))
        yield _Line(line, list(takewhile(lambda x: not x.text.startswith(COMMENT), lexemes)))


def _word(phrases: Phrases, lexeme: Lexeme) -> int:
    (span,) = phrases.read([lexeme])
    if span.skip or span.trim:
        raise PhraseError(lexeme, "arcs join whole words: split this one with the token tools")
    return span.first


class _Reader:
    def __init__(self, sentence: Sentence) -> None:
        self.mentions: list[Mention] = []
        self._phrases = Phrases(sentence)
        self._said: list[dict[str, Any]] = [{} for _ in sentence.words]
        self._arcs: dict[tuple[int, int], SemdepArc] = {}

    @property
    def value(self) -> Dependencies:
        entries = tuple(WordEntry(**said) for said in self._said)
        return Dependencies(entries, frozenset(self._arcs.values()))

    def read(self, lexemes: Sequence[Lexeme]) -> None:
        """Take in one line. Raises PhraseError."""
        if not lexemes:
            return
        word, rest = self._mention(lexemes[0]), iter(lexemes[1:])
        for lexeme in rest:
            key, equals, said = lexeme.text.partition("=")
            if lexeme.text in FLAGS:
                self._set(word, lexeme, lexeme.text, True)
            elif equals and key in FEATURES:
                self._set(word, lexeme, key, read_name(said))
            elif lexeme.text.endswith(":") and lexeme.text != ":":
                self._add_arc(word, lexeme, next(rest, None))
            else:
                raise PhraseError(lexeme, f"`{lexeme.text}` means nothing here: {_EXPECTED}")

    def _mention(self, lexeme: Lexeme) -> int:
        word = _word(self._phrases, lexeme)
        self.mentions.append(Mention(lexeme.place, word_id(word)))
        return word

    def _set(self, word: int, lexeme: Lexeme, key: str, said: str | bool) -> None:
        if (earlier := self._said[word].setdefault(key, said)) != said:
            raise PhraseError(lexeme, f"this word's {key} is `{earlier}` already", [""])
        self.mentions.append(Mention(lexeme.place, word_id(word), key))

    def _add_arc(self, head: int, label: Lexeme, dependent: Lexeme | None) -> None:
        if dependent is None:
            raise PhraseError(label, f"`{label.text}` needs a word after it")
        arc = SemdepArc(head, self._mention(dependent), read_name(label.text[:-1]))
        if arc.dependent == head:
            raise PhraseError(dependent, "a word cannot be its own dependent")
        if (earlier := self._arcs.setdefault(arc.ends, arc)) != arc:
            message = f"`{dependent.text}` is this word's `{earlier.label}` already: keep one arc"
            raise PhraseError(label, message)
        place = label._replace(text=label.text[:-1]).place
        self.mentions.append(Mention(place, word_id(arc.dependent), label_feature(arc)))
