"""`SpaceAfter=No`, which repeats in MISC what the sentence's offsets say."""

from dataclasses import replace

from parser_backend.layers.ud.value import BLANK, Analysis, Range, Row
from parser_backend.sentence import Sentence

NO_SPACE = "SpaceAfter=No"


def empty(sentence: Sentence) -> Analysis:
    return respace(Analysis((Row(),) * len(sentence.words)), sentence)


def has_space(misc: str) -> bool:
    return NO_SPACE not in misc.split("|")


def with_space(misc: str, space: bool) -> str:
    """MISC, changed only if it says otherwise.

    >>> with_space("Gloss=cat", False), with_space("SpaceAfter=No", True)
    ('Gloss=cat|SpaceAfter=No', '_')
    """
    if has_space(misc) == space:
        return misc
    kept = [
        item for item in misc.split("|") if item != BLANK and not item.startswith("SpaceAfter=")
    ]
    return "|".join(kept if space else [*kept, NO_SPACE]) or BLANK


def respace(value: Analysis, sentence: Sentence) -> Analysis:
    """`value` with `SpaceAfter=No` on just the tokens that the next one touches."""
    rows = iter(value.words)
    old_ranges = dict(value.ranges)
    words, ranges = [], []
    for number, token in enumerate(sentence.tokens):
        space = sentence.space_after(number)
        if not token.parts:
            words.append(_spaced(next(rows), space))
            continue
        words += [_spaced(next(rows), True) for _ in token.parts]
        if (row := _spaced(old_ranges.get(number, Row()), space)) != Row():
            ranges.append(Range(number, row))
    return replace(value, words=tuple(words), ranges=tuple(ranges))


def _spaced(row: Row, space: bool) -> Row:
    misc = with_space(row.misc, space)
    return row if misc == row.misc else row._replace(misc=misc)
