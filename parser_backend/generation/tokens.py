"""The generator's tokens: cutting English into them, and writing them as a sentence."""

import re
from collections.abc import Sequence

from parser_backend.layers.base import GeneratedWord

QUOTE = '"'

_TOKEN = re.compile(
    r"\b(?:Mr|Mrs|Ms|Dr|Prof|St|Jr|Sr|Inc|Corp|Co|Ltd|Sen|Rep|Gov|Gen|Lt|Jan|Feb|Aug|Sept|Oct|Nov"
    r"|Dec)\.(?!$)|(?:[A-Za-z]\.){2,}|\b[A-Z]\.(?= [A-Z])|\d+(?:[.,:/]\d+)+"
    r"|\w+?(?=n't\b)|n't\b|'(?:s|re|ve|ll|d|m)\b|\w+|\.{2,}|-{2,}|\S"
)
_QUOTES = re.compile(r"``|''|[“”]")
_IN_FULL = {"n't": "not", "ca": "can", "wo": "will", "'ll": "will", "'re": "are", "'m": "am"}
_IN_FULL |= {"'ve": "have", "'d": "would", "an": "a", "’": "'", "“": QUOTE, "”": QUOTE}

_SOUNDS_LIKE_A_VOWEL = re.compile(r"(?!uni|us[eu]|uti|eu|one\b|u\.)[aeiou8]|hour|honest|hono|heir")
_CLOSING = (",", ".", ";", ":", "!", "?", "%", "'s", "'", "-", "...")
_OPENING = ("$", "£", "€", "-")
_STOPS = (".", "?", "!")


def tokenise(text: str) -> list[str]:
    """Cut a text at punctuation, hyphens and clitics.

    >>> tokenise("Mr. Li can't pay $1,500.")
    ['Mr.', 'Li', 'ca', "n't", 'pay', '$', '1,500', '.']
    """
    return _TOKEN.findall(_QUOTES.sub(QUOTE, text.replace("’", "'")))


def normalised(token: str) -> str:
    """Lower a token's case, and write a contraction in full. `an` is `a` until the very end."""
    key = token.lower()
    return _IN_FULL.get(key, key)


def punctuated(words: Sequence[tuple[str, str]], is_question: bool) -> list[GeneratedWord]:
    """Give tokens, each with its node, their capitals and spaces, and the right closing mark."""
    tokens = _with_stop(list(words), is_question)
    forms = [form for form, _ in tokens]
    written, in_quotes, starts = [], False, True
    for (form, node), following in zip(tokens, [*forms[1:], ""], strict=True):
        if form == "a" and _SOUNDS_LIKE_A_VOWEL.match(following.lower()):
            form = "an"
        if form == "i" or (starts and form.islower()):
            form = form[0].upper() + form[1:]
        in_quotes ^= form == QUOTE
        starts = form in _STOPS or (form == QUOTE and (starts or in_quotes))
        opens = form in _OPENING or (form == QUOTE and in_quotes)
        closes = following in _CLOSING or (following == QUOTE and in_quotes)
        written.append(GeneratedWord(form, node, not opens and not closes))
    return written


def _with_stop(tokens: list[tuple[str, str]], is_question: bool) -> list[tuple[str, str]]:
    """Only the graph decides whether this is a question. The mark goes inside closing quotes."""
    node, marks = tokens[-1][1], []
    while len(tokens) > 1 and tokens[-1][0] in (*_STOPS, QUOTE, ",", ":", ";", "..."):
        marks.append(tokens.pop()[0])
    stop = "?" if is_question else "!" if "!" in marks else "."
    body = [("." if form == "?" and not is_question else form, each) for form, each in tokens]
    return [*body, (stop, node), *[(QUOTE, node)] * marks.count(QUOTE)]


def as_text(words: Sequence[GeneratedWord]) -> str:
    """Join generated words.

    >>> as_text(punctuated([(form, "") for form in 'i said , " a owl " .'.split()], False))
    'I said, "An owl."'
    """
    return "".join(word.form + " " * word.space_after for word in words).rstrip()
