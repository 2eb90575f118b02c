"""Things on the web and in posts that are one token although they hold punctuation."""

from collections.abc import Iterable

import regex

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
