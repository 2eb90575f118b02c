"""How variables, constants and alignments are spelled."""

import re
from collections.abc import Container
from itertools import count

from parser_backend.layers.amr.value import Words

SYMBOL = r'[^\s"()/:~]+'
STRING = r'"(?:[^"\\\r\n]|\\.)*"'
MODES = ("imperative", "expressive", "interrogative")

_NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_VARIABLE = re.compile(r"[a-z][0-9]*|[a-z]{2}[0-9]+")
_ROLESET = re.compile(r"([\W\d]*+.+)-[0-9]{2,3}")


def fresh_variable(concept: str, taken: Container[str]) -> str:
    """
    >>> fresh_variable("boy", {"b", "b2"})
    'b3'
    """
    letter = concept[:1].lower()
    letter = letter if letter.isascii() and letter.isalpha() else "x"
    names = (f"{letter}{number if number > 1 else ''}" for number in count(1))
    return next(name for name in names if name not in taken)


def looks_like_variable(symbol: str) -> bool:
    return bool(_VARIABLE.fullmatch(symbol))


def is_number(symbol: str) -> bool:
    return bool(_NUMBER.fullmatch(symbol))


def is_literal(text: str) -> bool:
    """Whether it can only be a constant."""
    return text in ("-", "+") or is_number(text) or text.startswith('"')


def is_concept(symbol: str) -> bool:
    """Whether it is fit to offer as one: a symbol that starts with a letter."""
    return symbol[:1].isalpha() and bool(re.fullmatch(SYMBOL, symbol))


def is_roleset(concept: str) -> bool:
    return bool(_ROLESET.fullmatch(concept))


def lemma_of(concept: str) -> str:
    """
    >>> lemma_of("give-up-07"), lemma_of("boy")
    ('give-up', 'boy')
    """
    return match[1] if (match := _ROLESET.fullmatch(concept)) else concept


def quote(text: str) -> str:
    r"""
    >>> print(quote('5" (approx.)'))
    "5\" (approx.)"
    """
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", " ".join(text.split())))


def unquote(constant: str) -> str:
    return re.sub(r"\\(.)", r"\1", constant[1:-1]) if constant.startswith('"') else constant


def write_alignment(words: Words) -> str:
    return f"~e.{','.join(map(str, words))}" if words else ""


def read_alignment(marker: str) -> Words:
    """
    >>> read_alignment(write_alignment((3, 4)))
    (3, 4)
    """
    return tuple(map(int, re.findall(r"[0-9]+", marker)))
