"""Guesses whether a text is tweets, as a default that a person can overrule."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import cache

from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, VOCABULARY_FILE
from parser_backend.tokenising.boundaries import ends_sentence

_TWEET_SIGN = re.compile(r"(?<![\w&/])(?:@\w\w+|#[^\W\d]\w+)|^RT\b")
_LONGEST_POST = 400


@cache
def english_words() -> frozenset[str]:
    """Common English words and word pieces: the bundled encoder's vocabulary."""
    tokenizer = BUNDLED_MODEL / PARSER / VOCABULARY_FILE
    return frozenset(json.loads(tokenizer.read_bytes())["model"]["vocab"])


def guess_token_style(texts: Iterable[str]) -> str:
    """Return `tweet` for social media posts, and `ud` for other text.

    >>> guess_token_style(["@otter nice rock #blessed", "so tired"])
    'tweet'
    """
    lines = [line for text in texts for line in text.splitlines() if line.strip()]
    return "tweet" if are_posts(lines) else "ud"


def is_post(line: str) -> bool:
    """Whether a line is short, and has a mention, a hashtag or `RT`. Prose has emoji too."""
    return len(line) <= _LONGEST_POST and bool(_TWEET_SIGN.search(line))


def are_posts(lines: Sequence[str]) -> bool:
    """Whether the lines are social media posts. A quarter must show a sign of it.

    >>> are_posts(["RT @ines: Seals!", "so tired", "Rain. Great."]), are_posts(["Ask @ines. Go."])
    (True, False)
    """
    posts = [line for line in lines if is_post(line)]
    if len(posts) == 1 and len(lines) <= 2 and _is_edited(posts[0]):
        return False
    long = sum(len(line) > _LONGEST_POST for line in lines)
    return bool(posts) and len(posts) >= len(lines) / 4 and long <= len(lines) / 10


def _is_edited(line: str) -> bool:
    one_sign = len(_TWEET_SIGN.findall(line)) == 1
    return one_sign and line.lstrip()[:2].istitle() and line[0] not in "@#" and ends_sentence(line)
