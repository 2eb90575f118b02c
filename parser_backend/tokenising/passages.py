"""Which line breaks end a sentence: those that a writer made, but not those of wrapping."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median_high

import regex

from parser_backend.tokenising import patterns
from parser_backend.tokenising.boundaries import ends_sentence
from parser_backend.tokenising.spans import Span

_COLUMNS = range(24, 201)
_USUAL_COLUMNS = range(60, 133)
_FULL = 0.8
"""Text set in proportional type fills its lines only roughly."""

_LINE = re.compile(r"([^\n\r\v\f\x85\u2028\u2029]*)(?:\r\n|.|$)", re.DOTALL)
_OPENS_ITEM = regex.compile(r"RT @|@\w|[•◦▪●*]\s")
_MARKER = regex.compile(
    r"(?:[-–—]|\d{1,3}[.)]|\(?[a-z]\))\s|\[?\d[\d/.-]*,? ?\d*:\d\d|<?[\w ]{1,20}[:>]\s"
)
"""Of an item in a list, or of a turn in a chat. A wrapped line may begin so by chance."""
_STOP_AND_CAPITAL = regex.compile(r"\p{Ll}[.!?]\s+\p{Lu}\p{Ll}")
_UNSPACED = regex.compile(patterns.UNSPACED)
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
            deliberate = deliberate_breaks([line[1].rstrip() for line in block])
            for line, ends_passage in zip(block, [*deliberate, True], strict=True):
                if ends_passage:
                    yield start, line.end(1)
                    start = line.end()


def deliberate_breaks(lines: Sequence[str]) -> list[bool]:
    """For each line of a block but the last, whether the writer meant it to end there."""
    pairs = [(line, following.lstrip()) for line, following in pairwise(lines)]
    if not pairs:
        return []
    unfinished = [(line, following) for line, following in pairs if not _may_end(line)]
    # Not the longest line, which may hold an address or a later insertion.
    width = max(median_high(map(len, each)) for each in (lines, [a for a, _ in unfinished] or [""]))
    # How long each line would have been with one more word.
    reaches = [len(line) + 1 + len(following[:40].split()[0]) for line, following in pairs]
    full = [reach > _FULL * width for reach in reaches]
    prose = _is_prose(lines)
    capitals = sum(following[0].isupper() for _, following in unfinished)
    # Wrapping may fall before a name, but seldom every time.
    is_list = capitals > 0.8 * len(unfinished) and not capitals == len(pairs) <= 2
    wrapped = (3 * len(unfinished) >= len(pairs) and not is_list) and (
        (width in _USUAL_COLUMNS and min(reaches) > max(map(len, lines)))
        or (prose and width in _COLUMNS and 2 * sum(full) > len(full))
    )
    listed = 2 * sum(bool(_MARKER.match(line.lstrip())) for line in lines) > len(lines)
    breaks = []
    in_sentence = False
    for (line, following), is_full in zip(pairs, full, strict=True):
        # A short line without a stop is a heading, unless a sentence was under way.
        goes_on = (in_sentence or _STOP_AND_CAPITAL.search(line[:400])) and not _may_end(line)
        is_joined = (wrapped and (is_full or goes_on)) or (prose and _runs_on(line, following))
        breaks.append(not is_joined or _parts_items(line, following, listed))
        in_sentence = not breaks[-1] and not _may_end(line)
    return breaks


def _is_prose(lines: Sequence[str]) -> bool:
    """Whether it has the capitals and stops of edited text. A page may begin or end anywhere."""
    first, last = lines[0].lstrip(), lines[-1]
    if not first[0].islower() and (_may_end(last) or last.endswith("-")):
        return True
    if 5 * sum(_closes_post(line) or line.startswith("@") for line in lines) > len(lines):
        return False
    starts = (line.lstrip()[0].islower() for line in lines[1:])
    return any(starts) and any(map(_STOP_AND_CAPITAL.search, (line[:400] for line in lines)))


def _parts_items(line: str, following: str, listed: bool) -> bool:
    is_marked = (listed or _may_end(line)) and _MARKER.match(following)
    return _closes_post(line) or bool(is_marked or _OPENS_ITEM.match(following))


def _closes_post(line: str) -> bool:
    last_word = line[-200:].split()[-1]
    return any(pattern.fullmatch(last_word) for pattern in _CLOSES_POST)


def _may_end(line: str) -> bool:
    return ends_sentence(line) or line.endswith(":")


def _runs_on(line: str, following: str) -> bool:
    if line.endswith((",", "，", "、", "\xad", " the", " of", " and", " a", " an")):
        return True
    if line.endswith("-"):
        return line[-2:-1].isalnum()
    return line[-1].isalnum() and (following[0].islower() or bool(_UNSPACED.match(following)))
