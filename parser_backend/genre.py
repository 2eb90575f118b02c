"""Rough guesses at what kind of text this is, as defaults that a person can overrule."""

import re
from collections.abc import Iterable

UNDETERMINED = "und"

# Common English words that are not also common in its neighbours.
_ENGLISH = re.compile(
    r"the|and|of|to|is|are|you|that|it|for|with|this|have|not|but|they|she|his|my|be|at|from|what"
    r"|were|would|there|i|we|your|just|been|who|when|can|our|about|out|up|had|by|its|how|why|get"
)
_WORD = re.compile(r"(?<![@#\w/.])[^\W\d_]+")
_LATIN_WORD = re.compile(r"[A-Za-z]+")
_TWEET_SIGN = re.compile(r"(?<![\w&])[@#][^\W\d]\w+")
_LONGEST_POST = 400


def guess_language(texts: Iterable[str]) -> str:
    """`en`, unless the text gives good reason to doubt it.

    >>> guess_language(["Otters juggle stones."])
    'en'
    >>> guess_language(["Les loutres jonglent avec des pierres près de la rivière gelée."])
    'und'
    """
    words = [word.lower() for text in texts for word in _WORD.findall(text)]
    plain = sum(bool(_LATIN_WORD.fullmatch(word)) for word in words)
    english = sum(bool(_ENGLISH.fullmatch(word)) for word in words)
    other_script = plain < len(words) / 2
    # One English word in four is such a word, so a short text may lack them by chance.
    enough = len(words) >= (40 if plain == len(words) else 8)
    return UNDETERMINED if other_script or (enough and english < len(words) / 16) else "en"


def guess_token_style(texts: Iterable[str]) -> str:
    """
    >>> guess_token_style(["@otter nice rock #blessed", "so tired"])
    'tweet'
    """
    lines = [line for text in texts for line in text.splitlines()]
    tweets = sum(bool(_TWEET_SIGN.search(line)) for line in lines)
    short = all(len(line) <= _LONGEST_POST for line in lines)
    return "tweet" if short and tweets and tweets >= len(lines) / 3 else "ud"
