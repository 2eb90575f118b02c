"""Lines that give some words a label: `gave up = Quitting give up.v  // sure?`"""

import re
from typing import NamedTuple

from parser_backend.layers.phrasing.lexemes import COMMENT, Lexeme
from parser_backend.problem import LINE_BREAK

EQUALS = "="


class Line(NamedTuple):
    """`name` is the label, and `unit` whatever follows it. `number` counts from 0.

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
    """
    >>> (line,) = labelling_lines("gave up = Quitting give up.v  // sure?")
    >>> line.covering(line.words).text, line.name.text, line.covering(line.unit).text, line.comment
    ('gave up', 'Quitting', 'give up.v', '// sure?')
    """
    return [at_equals(line) for line in plain_lines(text)]


def plain_lines(text: str) -> list[Line]:
    """With everything before the comment taken for words."""
    return [_plain(number, line) for number, line in enumerate(LINE_BREAK.split(text))]


def at_equals(line: Line) -> Line:
    """A plain line, cut at its `=` if it has one."""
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
