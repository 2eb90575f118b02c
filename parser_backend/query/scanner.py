"""The query scanner, its located errors, and regular expressions with limits."""

import re
from dataclasses import dataclass
from itertools import accumulate, islice
from math import prod
from typing import NoReturn, Self

import regex

from parser_backend.problem import InputError, Place
from parser_backend.query.limits import (
    DEEPEST_NESTING,
    LONGEST_QUERY,
    MOST_REPEATS,
    MOST_TRIES,
    Deadline,
)

_GAP = re.compile(r"(?:\s+|%[^\n]*)*")
_NEXT = re.compile(r"\w{1,30}|.")
_STRING = re.compile(r'"((?:[^"\\\n]|\\.)*)"')
_UNUSABLE = re.compile("[\0\ud800-\udfff]")
_SHOWN = 60


class PatternError(InputError):
    """A fault at an offset in a query.

    >>> print(PatternError("expected `]`", "pattern { V [upos }", 18).shown())
    line 1, column 19: expected `]`
      pattern { V [upos }
                        ^
    """

    def __init__(self, cause: str, text: str, offset: int) -> None:
        start = text.rfind("\n", 0, offset) + 1
        self.cause, self.offset = cause, offset
        self.place = Place(text.count("\n", 0, offset) + 1, offset - start + 1, 1)
        self.line = re.sub(r"[\t\r\0\ud800-\udfff]", " ", text[start:].partition("\n")[0])
        super().__init__(f"line {self.place.line}, column {self.place.column}: {cause}")

    def excerpt(self) -> str:
        """The line, or the part of it around the fault, with a caret under the place."""
        column = self.place.column - 1
        first = max(0, column - _SHOWN)
        return f"  {self.line[first : column + _SHOWN]}\n  {' ' * (column - first)}^"

    def shown(self) -> str:
        return f"{self}\n{self.excerpt()}"


class UnsupportedError(PatternError):
    """The query is well formed, but says something that is not supported."""


class Name(str):
    """A name that knows its `offset` in the query."""

    offset: int

    def __new__(cls, text: str, offset: int = 0) -> Self:
        name = super().__new__(cls, text)
        name.offset = offset
        return name


def check_query(text: str) -> None:
    if len(text) > LONGEST_QUERY:
        cause = f"a query may have up to {LONGEST_QUERY:,} characters"
        raise PatternError(cause, text, LONGEST_QUERY)
    if unusable := _UNUSABLE.search(text):
        raise PatternError("this is not a character of any text: remove it", text, unusable.start())


class Scanner:
    """Reads a query's text, skipping white space and comments from `%` to the end of a line."""

    def __init__(self, text: str) -> None:
        check_query(text)
        self.text, self.offset = text, 0
        self._move_to(0)

    @property
    def at_end(self) -> bool:
        return self.offset == len(self.text)

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.offset)

    def take(self, pattern: str) -> Name | None:
        if not (match := self.sees(pattern)):
            return None
        self._move_to(match.end())
        return Name(match[0], match.start())

    def need(self, pattern: str, wanted: str) -> Name:
        return self.take(pattern) or self.expected(wanted)

    def quoted(self) -> Name:
        """Read a quoted string, keeping its backslashes."""
        if not (match := _STRING.match(self.text, self.offset)):
            self.fail('this `"` is never closed')
        self._move_to(match.end())
        return Name(match[1], match.start(1))

    def string(self) -> str:
        return re.sub(r'\\(["\\])', r"\1", self.quoted())

    def expected(self, wanted: str) -> NoReturn:
        found = _NEXT.match(self.text, self.offset)
        self.fail(
            f"expected {wanted}, but " + (f"found `{found[0]}`" if found else "the text ends")
        )

    def fail(self, cause: str, offset: int | None = None) -> NoReturn:
        last = len(self.text.rstrip())
        raise PatternError(cause, self.text, min(self.offset if offset is None else offset, last))

    def refuse(self, cause: str, offset: int | None = None) -> NoReturn:
        raise UnsupportedError(cause, self.text, self.offset if offset is None else offset)

    def _move_to(self, offset: int) -> None:
        gap = _GAP.match(self.text, offset)
        self.offset = gap.end() if gap else offset


def quote(value: str) -> str:
    r"""Quote a value for use in a pattern, if it needs that.

    >>> print(quote("VERB"), quote("want-01"), quote('5"'))
    VERB "want-01" "5\""
    """
    return value if re.fullmatch(r"\w+", value) else '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'


# Regular expressions that can neither fill the memory nor outlast a deadline.


STARTS = r're"|/'

_INERT = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]", re.DOTALL)
_COUNT = re.compile(r"\{(\d+)")
# Recursion has no bound on its memory, and in verbose mode a count could be written in disguise.
_UNBOUNDED = re.compile(r"\(\?(?:[R&0-9]|[+-]\d|P[>&]|#|[a-zA-Z0-9]*[xV])")

_OCAML_PIECE = re.compile(r"\\.|\[\^?\]?[^\]]*\]|[*+?]+|\{\d+(?:,\d*)?\}|.", re.DOTALL)
# What other dialects give a meaning that OCaml's does not.
_NOT_OCAML = re.compile(r"\||\{.+|\\[ac-zA-Z]|\[.*(?:\\[a-zA-Z]|\[:).*", re.DOTALL)


@dataclass(frozen=True)
class Expression:
    compiled: regex.Pattern[str]

    def covers(self, value: str, deadline: Deadline) -> bool:
        try:
            return self.compiled.fullmatch(value, timeout=deadline.check()) is not None
        except (TimeoutError, MemoryError) as error:
            raise deadline.overdue() from error

    def spans(self, text: str, deadline: Deadline) -> list[tuple[int, int]]:
        """Find the offsets of the non-empty, non-overlapping matches in a text."""
        try:
            found = islice(self.compiled.finditer(text, timeout=deadline.check()), MOST_TRIES)
            return [match.span() for match in found if match[0]]
        except (TimeoutError, MemoryError) as error:
            raise deadline.overdue() from error


def wildcard(text: str) -> Expression:
    """Compile a text in which `*` stands for any characters."""
    return Expression(regex.compile(".*".join(map(regex.escape, text.split("*")))))


def read_expression(scanner: Scanner) -> Expression:
    """Read a regular expression: `re"..."`, `/.../` or `/.../i`."""
    if scanner.take("re"):
        start = scanner.offset + 1
        return _compiled(scanner, _from_ocaml(scanner, Name(scanner.string(), start)), 0)
    if not (whole := scanner.take(r"/(?:[^/\\\n]|\\.)*/i?")):
        scanner.fail("this `/` is never closed: write /.../ for an expression, or quote the value")
    source = Name(whole[1:].rpartition("/")[0], whole.offset + 1)
    return _compiled(scanner, source, regex.IGNORECASE if whole.endswith("i") else 0)


def _from_ocaml(scanner: Scanner, source: Name) -> Name:
    r"""Translate Grew's `re"..."` from the syntax of OCaml's Str, where `(`, `|` and `{` are plain.

    An expression that is likely meant in another syntax is refused, since it would match nothing.

    >>> print(_from_ocaml(Scanner(""), Name(r"\(a\|b\)+?:)")))
    (a|b)*:\)
    """
    pieces, groups, bracket = [], [], None
    for piece in _OCAML_PIECE.finditer(source):
        text, offset = piece[0], source.offset + piece.start()
        if text == ")" and bracket is not None:
            _refuse_syntax(scanner, "(…)", bracket)
        if _NOT_OCAML.fullmatch(text):
            _refuse_syntax(scanner, text, offset)
        bracket = offset if text == "(" else bracket
        if text == r"\(":
            groups.append(offset)
        elif text == r"\)":
            if not groups:
                scanner.refuse(r"this `\)` closes no group: the character itself is `)`", offset)
            groups.pop()
        pieces.append(_python_piece(text))
    if groups:
        scanner.refuse(r"this `\(` is never closed: the character itself is `(`", groups[-1])
    return Name("".join(pieces), source.offset)


def _python_piece(text: str) -> str:
    if text in (r"\(", r"\)", r"\|"):
        return text[1]
    if text in "(){}":
        return "\\" + text
    if text[0] in "*+?":
        return text[0] if len(set(text)) == 1 else "*"
    return text[0] + re.sub(r"[\\\[]", r"\\\g<0>", text[1:]) if text[0] == "[" else text


def _refuse_syntax(scanner: Scanner, written: str, offset: int) -> NoReturn:
    scanner.refuse(
        f'`{written}` has no special meaning in Grew\'s re"…", which has `\\(`, `\\)` and `\\|`.'
        " Write /…/ for the usual syntax, or put a plain character in brackets: `[|]`",
        offset,
    )


def _compiled(scanner: Scanner, source: Name, flags: int) -> Expression:
    bare = _INERT.sub(lambda match: "_" * len(match[0]), source)
    if found := _UNBOUNDED.search(bare):
        cause = "an expression cannot use recursion, comments, or the flags `x` and `V`"
        scanner.fail(cause, source.offset + found.start())
    for offset, depth in enumerate(accumulate((c == "(") - (c == ")") for c in bare)):
        if depth > DEEPEST_NESTING:
            scanner.fail(f"groups may be nested {DEEPEST_NESTING} deep", source.offset + offset)
    if prod(max(int(count[:9]), 1) for count in _COUNT.findall(bare)) > MOST_REPEATS:
        cause = f"the counts in an expression may multiply to {MOST_REPEATS:,}"
        scanner.fail(cause, source.offset + bare.index("{"))
    try:
        return Expression(regex.compile(str(source), flags))
    except regex.error as error:
        cause = f"this is not a regular expression: {vars(error)['msg']}"
        scanner.fail(cause, source.offset + min(vars(error)["pos"] or 0, len(source)))
    except (ValueError, LookupError, OverflowError, RecursionError, TypeError, AttributeError):
        scanner.fail("this is not a regular expression", source.offset)
