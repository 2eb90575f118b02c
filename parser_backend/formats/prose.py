"""Signs that tell running text from a list of posts."""

import re
from itertools import groupby, pairwise
from statistics import median, median_high

_CLOSERS = "\"'’”»)]」"
_SENTENCE_BREAK = re.compile(r"[^\W\d_]{3}[.!?][\"'’”»)]?\s+[\"'‘“«(]?(\w)|[。！？।](\w)")
_TWEET_SIGN = re.compile(
    r"(?<!\S)(?:[@#][^\W\d]\w|RT\b|[:;]-?[()DP](?!\S))|[\U0001f300-\U0001faff]"
)
_SHORT_POST = 140
_LONGER_THAN_A_POST = 200
_WRAPPING_WIDTHS = range(25, 133)


def ends_sentence(line: str) -> bool:
    return line.rstrip(_CLOSERS).endswith((*".!?…。！？؟।",))


def is_tweet(text: str) -> bool:
    """Whether a text has a mention, a hashtag, an emoticon or an emoji."""
    return bool(_TWEET_SIGN.search(text))


def is_running_text(opening: list[str]) -> bool:
    """
    >>> is_running_text(["The ferry left at dawn, and nobody on the", "quay waved. It rained."])
    True
    >>> is_running_text(["missed the ferry again", "Rain. Great."])
    False
    """
    blocks = [list(block) for filled, block in groupby(opening, bool) if filled]
    lines = [line for block in blocks for line in block]
    if not lines:
        return False
    if _is_wrapped(blocks):
        return True
    several = [line for line in lines if _has_several_sentences(line) and not is_tweet(line)]
    if _is_prose_among_posts(blocks, several):
        return True
    if not several or sum(map(is_tweet, lines)) > len(lines) / 2:
        return False
    set_apart = len(blocks) > len(lines) / 2 and any(map(ends_sentence, several))
    long = len(several) > len(lines) / 3 and median(map(len, several)) > _LONGER_THAN_A_POST
    return len(lines) == 1 or set_apart or long


def _is_prose_among_posts(blocks: list[list[str]], several: list[str]) -> bool:
    """Whether finished paragraphs, long or set apart, are a good part of a text with posts."""
    lines = [line for block in blocks for line in block]
    paragraphs = [
        line
        for line in several
        if ends_sentence(line) and ([line] in blocks or len(line) > _SHORT_POST)
    ]
    return any(map(is_tweet, lines)) and len("".join(paragraphs)) >= len("".join(lines)) / 4


def _has_several_sentences(line: str) -> bool:
    return any(not (match[1] or match[2]).islower() for match in _SENTENCE_BREAK.finditer(line))


def _is_wrapped(blocks: list[list[str]]) -> bool:
    """Whether most breaks fall inside a sentence, and about where a line has become full."""
    breaks = [pair for block in blocks for pair in pairwise(block)]
    width = median_high(len(line) for line, _ in breaks) if breaks else 0
    lines = [line for block in blocks for line in block]
    if width not in _WRAPPING_WIDTHS or sum(map(is_tweet, lines)) > len(lines) / 4:
        return False
    full = [(a, b) for a, b in breaks if len(a) + len(b.split()[0]) >= 0.9 * width]
    run_on = [b for a, b in full if not ends_sentence(a) and not b.lstrip()[0].isupper()]
    sentences = any(ends_sentence(block[-1]) for block in blocks) or any(
        map(_has_several_sentences, lines)
    )
    return sentences and len(full) >= 0.6 * len(breaks) and len(run_on) >= 0.3 * len(breaks)
