"""Which line breaks end a sentence: those that a writer made, but not those of wrapping."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import regex

from parser_backend.tokenising import patterns
from parser_backend.tokenising.spans import Span

_NARROWEST_COLUMN = 30
_USUAL_COLUMNS = range(60, 133)
_FULL = 0.8
"""Text set in proportional type fills its lines only roughly."""

_LINE = re.compile(r"([^\n\r\v\f\x85\u2028\u2029]*)(?:\r\n|.|$)", re.DOTALL)
_PROSE_END = regex.compile(r"[\p{Sentence_Terminal}:…][\p{Pe}\p{Pf}\"']*$")
_OPENS_ITEM = regex.compile(r"RT\b|@\w|[•◦▪*]\s")
_CLOSES_POST = (patterns.HASHTAG, patterns.EMOTICON, patterns.EMOJI)


def passages(text: str) -> Iterator[Span]:
    r"""The stretches of a text that no sentence runs out of.

    >>> text = "A line that runs\non to the next.\n\nso tired\n@sam me too"
    >>> [text[start:end] for start, end in passages(text)]
    ['A line that runs\non to the next.', 'so tired', '@sam me too']
    """
    for filled, group in groupby(_LINE.finditer(text), key=lambda line: bool(line[1].strip())):
        if filled:
            block = list(group)
            start = block[0].start()
            deliberate = _deliberate_breaks([line[1].rstrip() for line in block])
            for line, ends_passage in zip(block, [*deliberate, True], strict=True):
                if ends_passage:
                    yield start, line.end(1)
                    start = line.end()


def _deliberate_breaks(lines: Sequence[str]) -> list[bool]:
    """For each line but the last, whether the writer meant it to end there."""
    width = max(map(len, lines))
    # How long each line would have been with one more word.
    reaches = [len(line) + 1 + len(following.split()[0]) for line, following in pairwise(lines)]
    full = [reach > _FULL * width for reach in reaches]
    prose = not lines[0].lstrip()[0].islower() and bool(_PROSE_END.search(lines[-1][-10:]))
    wrapped = (width in _USUAL_COLUMNS and all(reach > width for reach in reaches)) or (
        prose and width >= _NARROWEST_COLUMN and 2 * sum(full) > len(full)
    )
    return [
        _parts_items(line, following.lstrip())
        or not ((wrapped and is_full) or (prose and _runs_on(line, following.lstrip())))
        for (line, following), is_full in zip(pairwise(lines), full, strict=True)
    ]


def _parts_items(line: str, following: str) -> bool:
    last_word = line.split()[-1]
    closes_post = any(pattern.fullmatch(last_word) for pattern in _CLOSES_POST)
    return closes_post or bool(_OPENS_ITEM.match(following))


def _runs_on(line: str, following: str) -> bool:
    return line.endswith(",") or (line[-1].isalnum() and following[0].islower())
