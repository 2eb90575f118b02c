"""How notations name words and label them: `the~2 cat`, `The .. mat`, `gave + up = Quitting`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from math import inf
from typing import ClassVar, NamedTuple

from parser_backend.graph import word_id
from parser_backend.layers.base import Suggestion
from parser_backend.layers.gfl.spelling import WordLookup, listed, quoted, spell
from parser_backend.layers.offsets import Span, WordOffsets, spans_of
from parser_backend.lexicons.base import plain_name
from parser_backend.problem import LINE_BREAK, Place, Problem
from parser_backend.sentence import Sentence

COMMENT = "//"

_NEEDS_CODE = re.compile(r"[^\S ]|[\x00-\x1f\x7f␣]|~(?=u[0-9a-f]{4})|^/(?=/)")
_CODE = re.compile(r"~u(?!d[89a-f]|0000)([0-9a-f]{4})")


class Lexeme(NamedTuple):
    """One token of a line. `start` counts from 0."""

    text: str
    line: int
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def place(self) -> Place:
        return Place(self.line + 1, self.start + 1, len(self.text))


def spell_name(name: str) -> str:
    """Escape a label so that it reads as one lexeme.

    >>> spell_name("Time span"), read_name("Time␣span")
    ('Time␣span', 'Time span')
    """
    return _NEEDS_CODE.sub(lambda found: f"~u{ord(found[0]):04x}", name).replace(" ", "␣")


def read_name(*lexemes: str) -> str:
    return _CODE.sub(lambda code: chr(int(code[1], 16)), " ".join(lexemes).replace("␣", " "))


THROUGH, PLUS = "..", "+"
MOST_COVERED = 100_000
"""Words, over all the spans of an annotation. With `..`, a short text could name millions."""

_CUT = re.compile(r"(.+)\[([0-9]{0,6}):([0-9]{0,6})\]")
_MOST_SPELLED_OUT = 4


class PhraseError(ValueError):
    def __init__(self, lexeme: Lexeme, message: str, fixes: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.problem = Problem("error", message, lexeme.place, fixes=tuple(fixes))


class _Term(NamedTuple):
    """A word as typed, and the words that it may mean. `far` says that `..` comes before it."""

    lexeme: Lexeme
    candidates: tuple[int, ...]
    far: bool
    start: int = 0
    end: int | None = None


@dataclass
class Phrases:
    """Reads and writes spans of one sentence.

    >>> phrases = Phrases(Sentence.from_forms("the cat saw the dog by the door".split()))
    >>> phrases.write([Span(0, 0), Span(3, 7)])
    'the~1 + the~2 .. door'
    """

    sentence: Sentence
    _covered: int = field(default=0, init=False, compare=False)

    reserved: ClassVar[frozenset[str]] = frozenset({THROUGH, PLUS})

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each word's name, as in GFL. One that looks like a sign here has an index too."""
        return tuple(f"{n}~1" if n in self.reserved else n for n in spell(self.sentence.words))

    def write(self, spans: Sequence[Span]) -> str:
        return f" {PLUS} ".join(map(self._write_span, spans))

    def read(self, lexemes: Sequence[Lexeme]) -> tuple[Span, ...]:
        """Read the spans that some tokens name. Raises PhraseError."""
        for lexeme, before in zip([*lexemes, None], [None, *lexemes], strict=True):
            signs = [x for x in (before, lexeme) if x and x.text in (THROUGH, PLUS)]
            if signs and len(signs) == bool(before) + bool(lexeme):
                raise PhraseError(signs[-1], f"`{signs[-1].text}` needs a word on each side")
        pieces = (list(run) for plus, run in groupby(lexemes, lambda x: x.text == PLUS) if not plus)
        return tuple(span for piece in pieces for span in self._read_piece(piece))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def _vocabulary(self) -> WordLookup:
        return WordLookup(self.sentence.words)

    def _write_span(self, span: Span) -> str:
        names = list(self.names[span.first : span.last + 1])
        start = span.skip or ""
        end = len(self.sentence.words[span.last]) - span.trim if span.trim else ""
        if len(names) == 1:
            return names[0] + (f"[{start}:{end}]" if start or end else "")
        names[0] += f"[{start}:]" if start else ""
        names[-1] += f"[:{end}]" if end else ""
        return " ".join(
            names if len(names) <= _MOST_SPELLED_OUT else [names[0], THROUGH, names[-1]]
        )

    def _read_piece(self, lexemes: list[Lexeme]) -> list[Span]:
        terms = [
            self._term(lexeme, far=number > 0 and lexemes[number - 1].text == THROUGH)
            for number, lexeme in enumerate(lexemes)
            if lexeme.text != THROUGH
        ]
        terms = _narrowed(terms) or terms
        words: list[int] = []
        for term in terms:
            word = self._only_word(term)
            if term.far and word < words[-1]:
                message = f"{quoted(term.lexeme.text)} comes before {quoted(self.names[words[-1]])}"
                raise PhraseError(term.lexeme, f"{message} in the sentence: give them in order")
            added = range(words[-1], word + 1) if term.far else [word]
            self._covered += len(added)
            if self._covered > MOST_COVERED:
                message = f"the spans of an annotation cover at most {MOST_COVERED:,} words in all"
                raise PhraseError(term.lexeme, message)
            words += added
        spans = list(spans_of(words))
        for term in terms:
            if term.start or term.end is not None:
                spans = self._with_cut(spans, term)
        return spans

    def _term(self, lexeme: Lexeme, far: bool) -> _Term:
        if candidates := self._find(lexeme.text):
            return _Term(lexeme, candidates, far)
        if (cut := _CUT.fullmatch(lexeme.text)) and (candidates := self._find(cut[1])):
            return _Term(lexeme, candidates, far, int(cut[2] or 0), int(cut[3]) if cut[3] else None)
        raise self._unknown(lexeme)

    def _find(self, typed: str) -> tuple[int, ...]:
        return (self._numbers[typed],) if typed in self._numbers else self._vocabulary.find(typed)

    def _unknown(self, lexeme: Lexeme) -> PhraseError:
        typed, ends = lexeme.text, lexeme.text.split(THROUGH)
        if len(ends) == 2 and all(map(self._find, ends)):
            message = f"put a space on each side of `{THROUGH}`"
            return PhraseError(lexeme, message, [f" {THROUGH} ".join(ends)])
        fixes = self._vocabulary.nearest(typed)
        advice = f"did you mean {listed(map(quoted, fixes), 'or')}?"
        advice = advice if fixes else "write words as they are shown, or `//` before a comment"
        return PhraseError(lexeme, f"{quoted(typed)} is not in the sentence: {advice}", fixes)

    def _only_word(self, term: _Term) -> int:
        if len(term.candidates) == 1:
            return term.candidates[0]
        fixes = [self.names[number] for number in term.candidates]
        message = f"say which {quoted(term.lexeme.text)}: {listed(map(quoted, fixes), 'or')}"
        error = PhraseError(term.lexeme, message, fixes)
        error.problem = replace(error.problem, nodes=tuple(map(word_id, term.candidates)))
        raise error

    def _with_cut(self, spans: list[Span], term: _Term) -> list[Span]:
        word = term.candidates[0]
        trim = 0 if term.end is None else len(self.sentence.words[word]) - term.end
        span = next(span for span in spans if word in span.words)
        cut = span._replace(skip=term.start or span.skip, trim=trim or span.trim)
        if (term.start and word != span.first) or (trim and word != span.last):
            raise PhraseError(term.lexeme, "a span can be cut only at its start and at its end")
        if trim < 0 or not WordOffsets(self.sentence).fits(cut):
            message = "give some of the word's characters: `[:3]` is its first three"
            raise PhraseError(term.lexeme, message)
        return [cut if other == span else other for other in spans]


def _narrowed(terms: list[_Term]) -> list[_Term] | None:
    """Disambiguate repeated words by their neighbours. None if they make no one phrase."""
    possible = [set(term.candidates) for term in terms]
    for n, term in enumerate(terms[1:], 1):
        before, earliest = possible[n - 1], min(possible[n - 1], default=inf)
        possible[n] = {w for w in possible[n] if (w > earliest if term.far else w - 1 in before)}
    if not possible[-1]:
        return None
    for n in reversed(range(1, len(terms))):
        after, latest, far = possible[n], max(possible[n]), terms[n].far
        possible[n - 1] = {w for w in possible[n - 1] if (w < latest if far else w + 1 in after)}
    return [t._replace(candidates=tuple(sorted(p))) for t, p in zip(terms, possible, strict=True)]


# Lines that give some words a label: `gave up = Quitting give up.v  // sure?`


EQUALS = "="


class Line(NamedTuple):
    """One line of a labelling notation.

    `name` is the label, and `unit` whatever follows it. `number` counts from 0.

    The parts that have not been typed yet are empty.
    """

    number: int
    text: str
    words: tuple[Lexeme, ...]
    sign: Lexeme | None = None
    name: Lexeme | None = None
    unit: tuple[Lexeme, ...] = ()
    comment: str = ""

    @property
    def is_target(self) -> bool:
        return self.sign is not None and self.sign.text == EQUALS

    def covering(self, lexemes: tuple[Lexeme, ...]) -> Lexeme:
        """One lexeme from the first of these to the last."""
        start = lexemes[0].start
        return Lexeme(self.text[start : lexemes[-1].end], self.number, start)


def labelling_lines(text: str) -> list[Line]:
    """Split text into lines of the form `words = label unit // comment`.

    >>> (line,) = labelling_lines("gave up = Quitting give up.v  // sure?")
    >>> line.covering(line.words).text, line.name.text, line.covering(line.unit).text, line.comment
    ('gave up', 'Quitting', 'give up.v', '// sure?')
    """
    return [at_equals(line) for line in plain_lines(text)]


def plain_lines(text: str) -> list[Line]:
    """Split text into lines, taking everything before the comment for words."""
    return [_plain(number, line) for number, line in enumerate(LINE_BREAK.split(text))]


def at_equals(line: Line) -> Line:
    """Split a plain line at its `=`, if it has one."""
    sign = next((n for n, x in enumerate(line.words) if x.text == EQUALS), None)
    if sign is None:
        return line
    name, *unit = line.words[sign + 1 :] or (None,)
    words, rest = line.words[:sign], tuple(filter(None, unit))
    return line._replace(words=words, sign=line.words[sign], name=name, unit=rest)


def _plain(number: int, text: str) -> Line:
    lexemes = tuple(Lexeme(found[0], number, found.start()) for found in re.finditer(r"\S+", text))
    stop = next((n for n, x in enumerate(lexemes) if x.text.startswith(COMMENT)), len(lexemes))
    comment = text[lexemes[stop].start :] if stop < len(lexemes) else ""
    return Line(number, text, lexemes[:stop], comment=comment)


def narrowed(suggestions: Iterable[Suggestion], typed: str) -> list[Suggestion]:
    """Keep the suggestions whose label contains what is typed, those that start with it first."""
    part = plain_name(typed).rstrip(".")
    holding = (s for s in suggestions if part in plain_name(s.label))
    return sorted(holding, key=lambda s: not plain_name(s.label).startswith(part))
