"""`SpaceAfter=No`, which repeats in MISC what the sentence's offsets say."""

from dataclasses import replace

from parser_backend.layers.ud.value import BLANK, Analysis, Range, Row
from parser_backend.sentence import Sentence

NO_SPACE = "SpaceAfter=No"


def empty(sentence: Sentence) -> Analysis:
    return respace(Analysis((Row(),) * len(sentence.words)), sentence)


def has_space(misc: str) -> bool:
    return NO_SPACE not in misc or NO_SPACE not in misc.split("|")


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


def respace(
    value: Analysis, sentence: Sentence, ending: tuple[Analysis, Sentence] | None = None
) -> Analysis:
    """`value` with `SpaceAfter=No` on just the tokens that the next one touches.

    Offsets cannot tell what follows the last token. It is spaced like the last of `ending`.
    """
    closed = ending is not None and not _ends_in_space(*ending)
    rows = iter(value.words)
    old_ranges = dict(value.ranges)
    words, ranges = [], []
    for number, token in enumerate(sentence.tokens):
        space = sentence.space_after(number) and not (closed and token is sentence.tokens[-1])
        if not token.parts:
            words.append(_spaced(next(rows), space))
            continue
        words += [_spaced(next(rows), True) for _ in token.parts]
        if (row := _spaced(old_ranges.get(number, Row()), space)) != Row():
            ranges.append(Range(number, row))
    return replace(value, words=tuple(words), ranges=tuple(ranges))


def _ends_in_space(value: Analysis, sentence: Sentence) -> bool:
    last = len(sentence.tokens) - 1
    if last >= 0 and not sentence.tokens[last].parts:
        return has_space(value.words[-1].misc)
    return has_space(dict(value.ranges).get(last, Row()).misc)


def _spaced(row: Row, space: bool) -> Row:
    misc = with_space(row.misc, space)
    return row if misc == row.misc else row._replace(misc=misc)
