"""Moving through the text of a query, and saying where it is wrong."""

import re
from typing import NoReturn, Self

from parser_backend.patterns.limits import LONGEST_QUERY
from parser_backend.problem import InputError, Place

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
    """White space, and comments from `%` to the end of a line, are passed over."""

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
        """What stands between quotes, with its backslashes."""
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
    r"""A value as a pattern would have it.

    >>> print(quote("VERB"), quote("want-01"), quote('5"'))
    VERB "want-01" "5\""
    """
    return value if re.fullmatch(r"\w+", value) else '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
