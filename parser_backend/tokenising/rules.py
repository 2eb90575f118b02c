"""Tokens and sentences by rule: for tweets, and for languages that no model covers."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import regex

from parser_backend.sentence import Token
from parser_backend.tokenising.patterns import WEB_TOKEN, whole_characters
from parser_backend.tokenising.spans import cut_chunks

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
    """Tokens as white space and punctuation part them, in any script.

    >>> [token.form for token in plain_tokens("¿Cuesta 3,50 € aujourd'hui?")]
    ['¿', 'Cuesta', '3,50', '€', "aujourd'hui", '?']
    """
    return _tokens(text, _PLAIN_TOKEN)


def tweet_tokens(text: str) -> list[Token]:
    """Tokens as Tweebank has them: clitics stay on, and emoticons and hashtags stay whole.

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
    return not form[0].islower() and (not touches or bool(regex.match(r"\p{Han}", form)))
