"""PENMAN text cut into lexemes, each with its place. Any text can be cut."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from parser_backend.layers.amr.spelling import STRING, SYMBOL, read_alignment
from parser_backend.layers.amr.value import Words
from parser_backend.problem import LINE_BREAK, Place

ALIGNMENT = r"~(?:[a-zA-Z]\.?)?[0-9]{1,9}(?:,[0-9]{1,9})*(?![^\s():/])"
_LEXEME = re.compile(
    rf"""(?P<comment>\#.*) | (?P<open>\() | (?P<close>\)) | (?P<slash>/)
    | (?: (?P<string>{STRING}) | (?P<role>:(?:{SYMBOL})?) | (?P<symbol>{SYMBOL}) )
      (?:[ \t]*(?P<alignment>{ALIGNMENT}))?
    | (?P<quote>".*) | (?P<tilde>~[^\s()]*)""",
    re.VERBOSE,
)
_ALIGNABLE = ("string", "role", "symbol")


class Lexeme(NamedTuple):
    """`kind` is a group's name in the pattern above. `place` leaves out the alignment."""

    kind: str
    text: str
    place: Place
    words: Words = ()


def lex(text: str) -> Iterator[Lexeme]:
    """
    >>> [(lexeme.kind, lexeme.words) for lexeme in lex(':op1 "a (b)"~e.2')]
    [('role', ()), ('string', (2,))]
    """
    for number, line in enumerate(LINE_BREAK.split(text), 1):
        for match in _LEXEME.finditer(line):
            kind, words = match.lastgroup or "", Words()
            if kind == "alignment":
                kind, words = next(filter(match.group, _ALIGNABLE)), read_alignment(match[kind])
            place = Place(number, match.start() + 1, len(match[kind]))
            yield Lexeme(kind, match[kind], place, words)
