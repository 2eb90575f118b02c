"""Tokens and sentences by rule: for tweets, and for languages that no model covers."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

import regex

from parser_backend.sentence import Token

_DOMAINS = "com|org|net|edu|gov|mil|info|biz|io|ly|fm|tv|uk|ca|au|de|fr|nz"
_ADDRESS_CHARACTER = r"""[^\s<>"()\[\]{}\u2018-\u201f\u2026\u3000-\u303f\uff00-\uff65\p{ExtPict}]"""
# An address may hold brackets in pairs, and does not end in the sentence's punctuation.
_PATH = rf"(?:{_ADDRESS_CHARACTER}|\({_ADDRESS_CHARACTER}*\))+(?<![.,;:!?'*])"
_HOST = rf"(?<![\w.-])(?:[a-z0-9][a-z0-9-]{{0,62}}\.){{1,6}}(?:{_DOMAINS})\b"

URL = regex.compile(rf"(?i:(?:https?://|ftp://|www\.){_PATH})|(?ai:{_HOST})(?:/(?:{_PATH})?)?")
EMAIL = regex.compile(r"(?:mailto:)?\w[\w.+-]{0,63}@\w[\w-]*(?:\.\w[\w-]*)+")
MENTION = regex.compile(r"(?<!\w)@\w+")
HASHTAG = regex.compile(r"(?<![\w&])#\d*[\p{L}_]\w*")

_FACES = (
    r">?[:;=]['\-o^]?(?:\)+|\(+|\]+|\[+|[/\\|*](?![/\\])|(?:D+|[Pp]+|[Oo3Ss])(?!\w))",
    r"(?<!\S)(?:\(+-?[:;=]|[xX]D+|D:|\\o/)(?![^\s.,!?])",
    r"</?3+(?!\d)",
    r"(?<!\w)(?:[\^\-*>;=@TOo0]_+[\^\-*<>;=@TOo0]|\^[.\-]?\^|>\.<|-\.-|[Oo]\.O|O\.o)(?!\w)",
)
EMOTICON = regex.compile("|".join(_FACES))
EMOJI = regex.compile(r"(?=[\p{ExtPict}\p{Regional_Indicator}]|[\d#*]\ufe0f?\u20e3)\X")

UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\u3000-\u303f\uff00-\uffef]"
"""A character of a script that sets no spaces between its words."""

WEB_TOKEN = "|".join(pattern.pattern for pattern in (EMAIL, URL, MENTION, HASHTAG, EMOTICON, EMOJI))
"""Any of the above, to be built into a tokeniser's own pattern."""


def whole_characters(kinds: Iterable[str]) -> regex.Pattern[str]:
    """A pattern for the first of `kinds` that fits, with any marks that combine with its end."""
    return regex.compile(rf"(?:{'|'.join(kinds)})[\p{{M}}\p{{Emoji_Modifier}}\u200c\u200d]*")


Span: TypeAlias = tuple[int, int]

_CHUNK = re.compile(r"\S+")


def cut_chunks(text: str, cut: Callable[[str], Iterable[Span]]) -> list[Span]:
    """Cut a text at white space, and then cut each chunk further.

    >>> cut_chunks(" ab c", lambda chunk: [(n, n + 1) for n in range(len(chunk))])
    [(1, 2), (2, 3), (4, 5)]
    """
    return [
        (chunk.start() + start, chunk.start() + end)
        for chunk in _CHUNK.finditer(text)
        for start, end in cut(chunk[0])
    ]


def glued(spans: Sequence[Span]) -> list[bool]:
    """Which spans touch the one before.

    >>> glued([(0, 2), (2, 3), (4, 6)])
    [False, True, False]
    """
    return [index > 0 and spans[index - 1][1] == start for index, (start, _) in enumerate(spans)]


def moved(tokens: Iterable[Token], offset: int) -> tuple[Token, ...]:
    return tuple(Token(form, start + offset, end + offset, ws) for form, start, end, ws in tokens)


_LETTERS = r"(?:(?=[\p{L}\p{N}_])\X)+"
_WORD = rf"{_LETTERS}(?:(?:['’\-·]|(?<=\d)[.,:/](?=\d)){_LETTERS})*"
_INITIALS = r"(?:\p{L}\.){2,}(?!\p{L})"
_PLAIN_TOKEN = whole_characters([WEB_TOKEN, _INITIALS, _WORD, r"\.+|-+|[!?]+|\X"])
_TWEET_TOKEN = whole_characters(
    [
        WEB_TOKEN,
        _INITIALS,
        r"(?:Mr|Mrs|Ms|Dr|Prof|St|Jr|Sr|vs)\.(?!\.)",
        r"&(?:amp|lt|gt|quot);|(?i:w/o|b/c)(?!\w)|(?i:w/)",
        r"\p{Lu}&\p{Lu}(?!\w)|\p{Lu}{2}&\p{Lu}(?!\w)",
        rf"(?:[\p{{Sc}}#](?=\d))?{_WORD}(?:\*+{_LETTERS})*(?:(?<=\d)%)?",
        r"<+[-=]+>*|[-=]+>+|[.!?…]+|(?P<mark>[-,<>*~=+$^|])(?P=mark)+|\X",
    ]
)

_STOP = regex.compile(r"[\p{Sentence_Terminal}…]+")
_CLOSER = regex.compile(r"[\p{Pe}\p{Pf}\p{Sentence_Terminal}\"'“«]+")
_OPENER = regex.compile(r"[\p{Ps}“«]")
_SPACED_STOPS = ".!?…"


def plain_tokens(text: str) -> list[Token]:
    """Tokenise at white space and punctuation, in any script.

    >>> [token.form for token in plain_tokens("¿Cuesta 3,50 € aujourd'hui?")]
    ['¿', 'Cuesta', '3,50', '€', "aujourd'hui", '?']
    """
    return _tokens(text, _PLAIN_TOKEN)


def tweet_tokens(text: str) -> list[Token]:
    """Tokenise as Tweebank does: clitics stay on, and emoticons and hashtags stay whole.

    >>> [token.form for token in tweet_tokens("@sam I'm in!!! $20 w/ tip:-) #yes")]
    ['@sam', "I'm", 'in', '!!!', '$20', 'w/', 'tip', ':-)', '#yes']
    """
    return _tokens(text, _TWEET_TOKEN)


def sentences(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """Split after each sentence mark, with the quotes and brackets that close on it.

    >>> [len(sentence) for sentence in sentences(plain_tokens("他说：「好。」我们走吧！"))]
    [6, 2]
    """
    start = 0
    stop: str | None = None
    for number, (token, following) in enumerate(pairwise(tokens)):
        if _STOP.fullmatch(token.form) and not _abbreviates(tokens, number):
            stop = token.form
        touches = token.end == following.start
        if stop and _closes(following.form, touches, stop, tokens[start:number]):
            continue
        if stop and _opens_sentence(following.form, touches, stop):
            yield tokens[start : number + 1]
            start = number + 1
        stop = None
    if tokens:
        yield tokens[start:]


def _tokens(text: str, pattern: regex.Pattern[str]) -> list[Token]:
    spans = cut_chunks(text, lambda chunk: (match.span() for match in pattern.finditer(chunk)))
    return [Token(text[start:end], start, end) for start, end in spans]


def _abbreviates(tokens: Sequence[Token], number: int) -> bool:
    """Whether the token of this number is the dot of an initial, or of a list's number."""
    before = tokens[number - 1].form if number else ""
    is_initial = len(before) == 1 and before.lower() != before.upper()
    return tokens[number].form == "." and (is_initial or (number == 1 and before.isdigit()))


def _closes(form: str, touches: bool, stop: str, sentence: Sequence[Token]) -> bool:
    if not touches:
        # French sets its quotes apart.
        return form == "»" and any(token.form == "«" for token in sentence)
    # The quotes that close in German open in Chinese.
    opens = stop[-1] not in _SPACED_STOPS and _OPENER.fullmatch(form)
    return bool(_CLOSER.fullmatch(form)) and not opens


def _opens_sentence(form: str, touches: bool, stop: str) -> bool:
    if stop[-1] not in _SPACED_STOPS:
        return True
    # Georgian's letters count as lower case, but a sentence begins with no other.
    return form[0] == form[0].title() and (not touches or bool(regex.match(r"\p{Han}", form)))
