"""The notation's lines, cut into their parts.

bought = Commerce_buy buy.v     // a target, its frame and its unit
  Buyer: The .. woman           // an element of the instance above
"""

import re
from typing import NamedTuple

from parser_backend.problem import Place

EVOKES, FILLS, COMMENT = "=", ":", "//"
LINE_BREAK = re.compile(r"\r\n?|\n")

_NEEDS_CODE = re.compile(r"[^\S ]|[\x00-\x1f\x7f␣]|~(?=u[0-9a-f]{4})|^/(?=/)")
_CODE = re.compile(r"~u(?!d[89a-f])([0-9a-f]{4})")


class Lexeme(NamedTuple):
    """`start` counts from 0 in its line."""

    text: str
    line: int
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def place(self) -> Place:
        return Place(self.line + 1, self.start + 1, len(self.text))


class Line(NamedTuple):
    """A line with a `sign` is a target's or an element's. `number` counts from 0.

    `name` is the frame or the role. The parts that have not been typed yet are empty.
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
        return self.sign is not None and self.sign.text == EVOKES

    def covering(self, lexemes: tuple[Lexeme, ...]) -> Lexeme:
        """One lexeme from the first of these to the last."""
        start = lexemes[0].start
        return Lexeme(self.text[start : lexemes[-1].end], self.number, start)


def cut_lines(text: str) -> list[Line]:
    """
    >>> (line,) = cut_lines("gave up = Quitting give up.v  // sure?")
    >>> line.covering(line.words).text, line.name.text, line.covering(line.unit).text, line.comment
    ('gave up', 'Quitting', 'give up.v', '// sure?')
    """
    return [_cut(number, line) for number, line in enumerate(LINE_BREAK.split(text))]


def spell_name(name: str) -> str:
    """A frame or a role as one lexeme, whatever a file has called it.

    >>> spell_name("Time span"), read_name("Time␣span")
    ('Time␣span', 'Time span')
    """
    return _NEEDS_CODE.sub(lambda found: f"~u{ord(found[0]):04x}", name).replace(" ", "␣")


def spell_unit(unit: str) -> str:
    parts = unit.split(" ")
    return " ".join(map(spell_name, parts)) if all(parts) else spell_name(unit)


def read_name(*lexemes: str) -> str:
    return _CODE.sub(lambda code: chr(int(code[1], 16)), " ".join(lexemes).replace("␣", " "))


def _cut(number: int, text: str) -> Line:
    lexemes = tuple(Lexeme(found[0], number, found.start()) for found in re.finditer(r"\S+", text))
    stop = next((n for n, x in enumerate(lexemes) if x.text.startswith(COMMENT)), len(lexemes))
    comment = text[lexemes[stop].start :] if stop < len(lexemes) else ""
    line = Line(number, text, lexemes[:stop], comment=comment)
    if not line.words:
        return line
    first = line.words[0]
    sign = next((n for n, x in enumerate(line.words) if x.text == EVOKES), None)
    if sign is not None and not (first.start and first.text.endswith(FILLS)):
        name, *unit = line.words[sign + 1 :] or (None,)
        words, rest = line.words[:sign], tuple(filter(None, unit))
        return line._replace(words=words, sign=line.words[sign], name=name, unit=rest)
    return _element(line)


def _element(line: Line) -> Line:
    """The colon may also stand apart, or touch the first word."""
    first, *rest = line.words
    if rest and rest[0].text == FILLS and FILLS not in first.text:
        return line._replace(words=tuple(rest[1:]), sign=rest[0], name=first)
    colon = len(first.text) - 1 if first.text.endswith(FILLS) else first.text.find(FILLS)
    if colon < 1:
        return line
    sign = Lexeme(FILLS, line.number, first.start + colon)
    attached = Lexeme(first.text[colon + 1 :], line.number, sign.end)
    words = tuple(word for word in (attached, *rest) if word.text)
    return line._replace(words=words, sign=sign, name=first._replace(text=first.text[:colon]))
