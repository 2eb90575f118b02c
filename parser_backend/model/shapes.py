"""What a word looks like, which an uncased encoder cannot see for itself."""

import unicodedata
from enum import IntEnum

from parser_backend.tokenising import patterns


class Shape(IntEnum):
    """The numbers index the network's shape embeddings, so they must never change."""

    CONTINUATION = 0
    LOWER = 1
    CAPITALISED = 2
    UPPER = 3
    MIXED = 4
    NUMBER = 5
    PUNCTUATION = 6
    SYMBOL = 7
    EMOTICON = 8
    HASHTAG = 9
    MENTION = 10
    URL = 11
    EMAIL = 12


SHAPE_COUNT = 2 * len(Shape)
"""Each shape has a twin for words that touch the one before."""

_SPECIAL_SHAPES = (
    (patterns.EMAIL, Shape.EMAIL),
    (patterns.URL, Shape.URL),
    (patterns.MENTION, Shape.MENTION),
    (patterns.HASHTAG, Shape.HASHTAG),
    (patterns.EMOTICON, Shape.EMOTICON),
    (patterns.EMOJI, Shape.EMOTICON),
)


def shape_of(form: str) -> Shape:
    """Classify a word by its looks.

    >>> [shape_of(form).name for form in ["Paris", "iPod", "#win", ":-)", "3.5", "?!"]]
    ['CAPITALISED', 'MIXED', 'HASHTAG', 'EMOTICON', 'NUMBER', 'PUNCTUATION']
    """
    if not form.isalpha():
        for pattern, shape in _SPECIAL_SHAPES:
            if pattern.fullmatch(form):
                return shape
    letters = "".join(filter(str.isalpha, form))
    if letters:
        return _case_of(letters)
    if any(map(str.isdigit, form)):
        return Shape.NUMBER
    if all(unicodedata.category(character).startswith("P") for character in form):
        return Shape.PUNCTUATION
    return Shape.SYMBOL


def _case_of(letters: str) -> Shape:
    if letters == letters.lower():
        return Shape.LOWER
    if letters == letters.capitalize():
        return Shape.CAPITALISED
    return Shape.UPPER if letters.isupper() else Shape.MIXED
