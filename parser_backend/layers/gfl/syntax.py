"""The grammar of a line of GFL.

line  = chain*
chain = term (("<" | ">" | "=") term)*
term  = atom ("*" | "**")* ("::" term ("::" term)?)?
atom  = word | variable | "**" | "[" word+ "]" | "(" chain+ ")" | "{" chain* "}"
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from parser_backend.layers.gfl.lexing import BRACKETS, Lexeme, Line
from parser_backend.problem import Place, Problem

MAX_BRACKET_DEPTH = 64

_OPERATORS = ("<", ">", "=")
_ATOMS = ("word", "variable", "**", *BRACKETS)


@dataclass(frozen=True, eq=False)
class Term:
    """An atom from `first` to `last`, its stars, and the terms that define it if it is a variable.

    The words of a multiword are its `contents`, each a chain of one.
    """

    first: Lexeme
    last: Lexeme
    contents: tuple["Chain", ...] = ()
    stars: tuple[Lexeme, ...] = ()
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
    operators: tuple[Lexeme, ...] = ()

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


def parse(line: Line) -> list[Chain] | Problem:
    """The fragments on a line, or the first thing that is wrong with its grammar."""
    try:
        return _Parser(line).fragments()
    except _GrammarError as error:
        return error.problem


class _GrammarError(Exception):
    def __init__(self, lexeme: Lexeme, message: str, *fixes: str) -> None:
        self.problem = Problem("error", message, lexeme.place, fixes=fixes)


class _Parser:
    def __init__(self, line: Line) -> None:
        self._ahead = [lexeme for lexeme in reversed(line.lexemes) if lexeme.kind != "comment"]
        self._open: list[Lexeme] = []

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

    def _operator(self) -> Lexeme:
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
        stars: list[Lexeme] = []
        while self._sees("*", "**"):
            apart = self._ahead[-1].start > (stars[-1] if stars else last).end
            if apart and self._sees("**") and self._open and self._open[-1].kind == "(":
                break  # This is the root itself, as a member of a fudge expression.
            if len(stars) == 2:
                message = "too many stars: write `**` for a root, and `*` for a top"
                raise _GrammarError(self._ahead[-1], message, "")
            stars.append(self._ahead.pop())
        return Term(first, last, contents, tuple(stars))

    def _bracketed(self, opening: Lexeme) -> tuple[tuple[Chain, ...], Lexeme]:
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


def _misplaced(mark: Lexeme) -> _GrammarError:
    if mark.kind == "::":
        form = "`$a :: {conjuncts} :: {coordinators}`"
        return _GrammarError(mark, f"`::` is out of place: a coordination is written {form}")
    return _GrammarError(mark, f"`{mark.text}` needs a word or an expression before it", "")
