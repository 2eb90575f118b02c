"""The notation's lines, cut into their parts.

bought = Commerce_buy buy.v     // a target, its frame and its unit
  Buyer: The .. woman           // an element of the instance above
"""

from parser_backend.layers.phrasing.lexemes import Lexeme, spell_name
from parser_backend.layers.phrasing.lines import EQUALS, Line, at_equals, plain_lines

EVOKES, FILLS = EQUALS, ":"


def cut_lines(text: str) -> list[Line]:
    """A line with a `sign` is a target's or an element's, and its `name` the frame or the role.

    >>> [line.name.text for line in cut_lines("left = Departing\\n  Theme: She")]
    ['Departing', 'Theme']
    """
    return [_cut(line) if line.words else line for line in plain_lines(text)]


def spell_unit(unit: str) -> str:
    parts = unit.split(" ")
    return " ".join(map(spell_name, parts)) if all(parts) else spell_name(unit)


def _cut(line: Line) -> Line:
    first, target = line.words[0], at_equals(line)
    is_indented_role = first.start and first.text.endswith(FILLS)
    return target if target.sign and not is_indented_role else _element(line)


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
