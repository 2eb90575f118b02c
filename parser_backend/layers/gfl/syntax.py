"""The lexer and the grammar of a line of GFL.

line  = chain*
chain = term (("<" | ">" | "=") term)*
term  = atom ("*" | "**")* ("::" term ("::" term)?)?
atom  = word | variable | "**" | "[" word+ "]" | "(" chain+ ")" | "{" chain* "}"
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from parser_backend.layers.gfl.spelling import VARIABLE, WordLookup
from parser_backend.problem import LINE_BREAK, Place, Problem

# GFL text cut into words, variables and marks. It takes the sentence to tell them apart.


BRACKETS = {"(": ")", "[": "]", "{": "}"}

_MARK = re.compile(r"\*\*|::|[()\[\]{}<>=*]")
_BOUNDARY = re.compile(rf"(?={_MARK.pattern}|(?<!:)//|\Z)")
_DEFINITION = re.compile(rf"({VARIABLE.pattern})[\s*]*::")
_PASTED_ITEM = re.compile(r"\s*% ID\b")


class GflLexeme(NamedTuple):
    """One token of GFL. `kind` is `word`, `variable`, `comment` or the mark itself.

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


class GflLine(NamedTuple):
    """A line of GFL. It is `set_aside` if it belongs to another item, pasted after this one."""

    number: int
    text: str
    lexemes: tuple[GflLexeme, ...] = ()
    set_aside: bool = False


def lex(text: str, vocabulary: WordLookup) -> list[GflLine]:
    """Split GFL text into lines, each with its lexemes.

    >>> [line] = lex("(I >like) <3 :)", WordLookup(["I", "like", "<3", ":)"]))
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
        lines.append(GflLine(number, line, lexemes, set_aside))
    return lines


def _best_reading(lexers: list["_Lexer"], number: int, line: str) -> tuple[GflLexeme, ...]:
    readings = []
    for lexer in lexers:
        readings.append(tuple(lexer.lexemes(number, line)))
        if not _faults(readings[-1]):
            return readings[-1]
    return min(readings, key=_faults)


def _faults(lexemes: tuple[GflLexeme, ...]) -> int:
    kinds = [lexeme.kind for lexeme in lexemes]
    unknown = sum(lexeme.kind == "word" and not lexeme.words for lexeme in lexemes)
    return unknown + sum(abs(kinds.count(a) - kinds.count(b)) for a, b in BRACKETS.items())


class _Lexer(NamedTuple):
    """Splits a line into lexemes.

    People leave words such as `:)` unescaped, so brackets at a word's edge have two readings.

    With `unescaped` at 0 they are notation, at 2 they are the word's if the sentence has such a
    word, and at 1 only if it also lacks the word without them.
    """

    vocabulary: WordLookup
    defined: frozenset[str]
    unescaped: int

    def lexemes(self, number: int, line: str) -> Iterator[GflLexeme]:
        for chunk in re.finditer(r"\S+", line):
            start = chunk.start()
            while start < chunk.end():
                kind, text, words = self._next(line, start, chunk.end())
                yield GflLexeme(kind, text, Place(number, start + 1, len(text)), words)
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


MAX_BRACKET_DEPTH = 64

_OPERATORS = ("<", ">", "=")
_ATOMS = ("word", "variable", "**", *BRACKETS)


@dataclass(frozen=True, eq=False)
class Term:
    """An atom from `first` to `last`, its stars, and the terms that define it if it is a variable.

    The words of a multiword are its `contents`, each a chain of one.
    """

    first: GflLexeme
    last: GflLexeme
    contents: tuple["Chain", ...] = ()
    stars: tuple[GflLexeme, ...] = ()
    definition: tuple["Term", ...] = ()

    @property
    def kind(self) -> str:
        return self.first.kind

    @property
    def has_root_mark(self) -> bool:
        return any(star.kind == "**" for star in self.stars)

    @property
    def end(self) -> int:
        return self.definition[-1].end if self.definition else (self.last, *self.stars)[-1].end

    @property
    def place(self) -> Place:
        """Where the atom is."""
        return self.first.place._replace(length=self.last.end - self.first.start)

    def walk(self) -> Iterator["Term"]:
        """This term and all those within it."""
        yield self
        for term in (*(term for chain in self.contents for term in chain.terms), *self.definition):
            yield from term.walk()


@dataclass(frozen=True, eq=False)
class Chain:
    """Terms with an operator between each two. One that stands on a line itself is a *fragment*."""

    terms: tuple[Term, ...]
    operators: tuple[GflLexeme, ...] = ()

    @property
    def head(self) -> Term:
        """The term that the arrows lead to."""
        leading = (n for n, operator in enumerate(self.operators) if operator.kind != ">")
        return self.terms[next(leading, -1)]

    @property
    def place(self) -> Place:
        first = self.terms[0].first
        return first.place._replace(length=self.terms[-1].end - first.start)

    def walk(self) -> Iterator[Term]:
        for term in self.terms:
            yield from term.walk()


def parse(line: GflLine) -> list[Chain] | Problem:
    """Parse a line into fragments, or return its first syntax error."""
    try:
        return _Parser(line).fragments()
    except _GrammarError as error:
        return error.problem


class _GrammarError(Exception):
    def __init__(self, lexeme: GflLexeme, message: str, *fixes: str) -> None:
        self.problem = Problem("error", message, lexeme.place, fixes=fixes)


class _Parser:
    def __init__(self, line: GflLine) -> None:
        self._ahead = [lexeme for lexeme in reversed(line.lexemes) if lexeme.kind != "comment"]
        self._open: list[GflLexeme] = []

    def fragments(self) -> list[Chain]:
        chains = self._chains()
        if self._ahead:
            stray = self._ahead[-1]
            message = f"`{stray.text}` closes nothing: remove it, or open a bracket before it"
            raise _GrammarError(stray, message, "")
        return chains

    def _sees(self, *kinds: str) -> bool:
        return bool(self._ahead) and self._ahead[-1].kind in kinds

    def _chains(self) -> list[Chain]:
        chains = []
        while self._ahead and not self._sees(*BRACKETS.values()):
            if not self._sees(*_ATOMS):
                raise _misplaced(self._ahead[-1])
            chains.append(self._chain())
        return chains

    def _chain(self) -> Chain:
        terms, operators = [self._term()], []
        while self._sees(*_OPERATORS):
            operators.append(self._operator())
            terms.append(self._term())
        return Chain(tuple(terms), tuple(operators))

    def _operator(self) -> GflLexeme:
        operator = self._ahead.pop()
        if not self._sees(*_ATOMS):
            message = f"`{operator.text}` needs a word or an expression after it"
            raise _GrammarError(operator, message, "")
        return operator

    def _term(self) -> Term:
        term = self._starred_atom()
        definition: list[Term] = []
        while term.kind == "variable" and self._sees("::") and len(definition) < 2:
            self._operator()
            definition.append(self._starred_atom())
        return replace(term, definition=tuple(definition)) if definition else term

    def _starred_atom(self) -> Term:
        first = self._ahead.pop()
        contents, last = self._bracketed(first) if first.kind in BRACKETS else ((), first)
        stars: list[GflLexeme] = []
        while self._sees("*", "**"):
            apart = self._ahead[-1].start > (stars[-1] if stars else last).end
            if apart and self._sees("**") and self._open and self._open[-1].kind == "(":
                break  # This is the root itself, as a member of a fudge expression.
            if len(stars) == 2:
                message = "too many stars: write `**` for a root, and `*` for a top"
                raise _GrammarError(self._ahead[-1], message, "")
            stars.append(self._ahead.pop())
        return Term(first, last, contents, tuple(stars))

    def _bracketed(self, opening: GflLexeme) -> tuple[tuple[Chain, ...], GflLexeme]:
        if len(self._open) == MAX_BRACKET_DEPTH:
            message = f"brackets nest more than {MAX_BRACKET_DEPTH} deep: use several lines"
            raise _GrammarError(opening, message)
        self._open.append(opening)
        contents = self._chains()
        self._open.pop()
        closer = BRACKETS[opening.kind]
        if self._sees(closer):
            return tuple(contents), self._ahead.pop()
        if not self._ahead or any(self._sees(BRACKETS[outer.kind]) for outer in self._open):
            message = f"`{opening.text}` is never closed: add `{closer}` on the same line"
            raise _GrammarError(opening, message)
        wrong = self._ahead[-1]
        message = f"`{wrong.text}` cannot close `{opening.text}`: write `{closer}`"
        raise _GrammarError(wrong, message, closer)


def _misplaced(mark: GflLexeme) -> _GrammarError:
    if mark.kind == "::":
        form = "`$a :: {conjuncts} :: {coordinators}`"
        return _GrammarError(mark, f"`::` is out of place: a coordination is written {form}")
    return _GrammarError(mark, f"`{mark.text}` needs a word or an expression before it", "")
