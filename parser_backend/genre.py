"""Rough guesses at what kind of text this is, as defaults that a person can overrule."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import cache

from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, VOCABULARY_FILE
from parser_backend.tokenising.boundaries import ends_sentence

UNDETERMINED = "und"

# Common English words that are not also common in its neighbours, and the reverse.
_ENGLISH = re.compile(
    r"the|and|of|to|is|are|you|that|it|for|with|this|have|not|but|they|she|his|my|be|at|from|what"
    r"|were|would|there|i|we|your|just|been|who|when|can|our|about|out|up|had|by|its|how|why|get"
)
_FOREIGN = re.compile(
    r"de|la|le|les|el|los|las|un|une|una|uno|il|du|des|del|di|da|et|est|es|en|que|qui|je|ne|se|sur"
    r"|por|para|con|pas|der|das|und|ist|ein|eine|ich|mit|von|zu|het|een|van|och|att|og|ja|na|ni"
)
_WORD = re.compile(r"(?<![@#\w/.'’])[^\W\d_]+")
_LATIN_WORD = re.compile(r"[A-Za-z]+")
_ENDING = re.compile(r"(s|es|d|ed|ing|ly)$")
_DOUBT_ENOUGH = 3
_TWEET_SIGN = re.compile(r"(?<![\w&/])(?:@\w\w+|#[^\W\d]\w+)|^RT\b")
_LONGEST_POST = 400
_OPENING_CHARACTERS = 2000


def guess_language(texts: Iterable[str]) -> str:
    """`en`, unless the text gives good reason to doubt it.

    >>> guess_language(["Otters juggle stones."]), guess_language(["Le chat dort."])
    ('en', 'und')
    """
    sentences = [_WORD.findall(text[:_OPENING_CHARACTERS]) for text in texts]
    words = [word.lower() for sentence in sentences for word in sentence]
    if sum(bool(_LATIN_WORD.fullmatch(word)) for word in words) < len(words) / 2:
        return UNDETERMINED
    doubt = sum(_doubt(word, n == 0) for each in sentences for n, word in enumerate(each))
    return UNDETERMINED if doubt >= _DOUBT_ENOUGH else "en"


def _doubt(word: str, is_first: bool) -> float:
    """How far a word speaks against English. A name or a short word could be of any language."""
    lower = word.lower()
    if _ENGLISH.fullmatch(lower):
        return -2
    may_be_name = word != lower and not is_first
    if _FOREIGN.fullmatch(lower) or not word.isascii():
        return 0.5 if may_be_name else 2
    known = english_words()
    if lower in known or _ENDING.sub("", lower) in known:
        return -1 if len(word) > 4 and not may_be_name else 0
    return 0.25 if may_be_name else 1 if word != lower else 1.25


@cache
def english_words() -> frozenset[str]:
    """The bundled encoder's vocabulary has the commonest ones whole."""
    tokenizer = BUNDLED_MODEL / PARSER / VOCABULARY_FILE
    return frozenset(json.loads(tokenizer.read_bytes())["model"]["vocab"])


def guess_token_style(texts: Iterable[str]) -> str:
    """
    >>> guess_token_style(["@otter nice rock #blessed", "so tired"])
    'tweet'
    """
    lines = [line for text in texts for line in text.splitlines() if line.strip()]
    return "tweet" if are_posts(lines) else "ud"


def is_post(line: str) -> bool:
    """Whether it is short, and has a mention, a hashtag or `RT`. Prose has emoji too."""
    return len(line) <= _LONGEST_POST and bool(_TWEET_SIGN.search(line))


def are_posts(lines: Sequence[str]) -> bool:
    """Whether they are plainly posts, of which many have no sign of it.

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
