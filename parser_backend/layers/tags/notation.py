"""The 25 Twitter tags of Gimpel et al. (2011), written as `word/TAG`."""

import re
from typing import NamedTuple, TypeAlias

from parser_backend.graph import word_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

TAGS = {
    "N": "common noun",
    "O": "pronoun, not possessive",
    "^": "name",
    "S": "noun or pronoun with a possessive ending: dog's",
    "Z": "name with a possessive ending: Ana's",
    "V": "verb, auxiliary or copula",
    "A": "adjective",
    "R": "adverb",
    "!": "interjection: lol, yeah",
    "D": "determiner or possessive pronoun",
    "P": "adposition or subordinator",
    "&": "coordinator",
    "T": "particle of a verb: give up",
    "X": "existential there, or predeterminer",
    "#": "hashtag that gives the topic",
    "@": "mention of a user",
    "~": "marker of a retweet or a continuation: RT, ...",
    "U": "web or email address",
    "E": "emoticon or emoji",
    "$": "number",
    ",": "punctuation",
    "G": "anything else: ily, foreign words, symbols",
    "L": "noun or pronoun fused with a verb: I'm, let's",
    "M": "name fused with a verb: Ana'll",
    "Y": "existential there or predeterminer fused with a verb: there's",
}


Tags: TypeAlias = tuple[str | None, ...]
"""One tag for each word, or None where it has none yet."""


# Some corpora of tweets have a no-break space as a token, so only ASCII's spaces part words.
_SPACE = re.compile(r"\s*", re.ASCII)
_TAG = re.compile(r"(?:/(\S*))?(?!\S)", re.ASCII)
_PIECE = re.compile(r"\S*", re.ASCII)
_ADVICE = "every layer shares the words, so change them with the token tools"


class _Tagged(NamedTuple):
    """The offsets of a word, of what follows it, and of the end of its tag."""

    start: int
    slash: int
    end: int


def write(tags: Tags, sentence: Sentence) -> str:
    """Write the words as `word/TAG`, leaving untagged ones bare.

    >>> write(("!", None), Sentence.from_forms(["yay", ":/"]))
    'yay/! :/'
    """
    return " ".join(word + _suffix(tag) for word, tag in zip(sentence.words, tags, strict=True))


def read(text: str, sentence: Sentence) -> Reading[Tags]:
    if not text.strip():
        return Reading((None,) * len(sentence.words))
    found, problem = _scan(text, sentence)
    tags = tuple(text[slash + 1 : end] or None for _, slash, end in found)
    mentions = []
    for word, (start, slash, end) in enumerate(found):
        mentions.append(Mention(_place(text, start, slash), word_id(word)))
        if tags[word]:
            mentions.append(Mention(_place(text, slash + 1, end), word_id(word), "tag"))
    return Reading(None if problem else tags, (problem,) if problem else (), tuple(mentions))


def retag(text: str, sentence: Sentence, word: int, tag: str | None) -> str:
    """Change one word's tag in readable `text`."""
    text = text if text.strip() else " ".join(sentence.words)
    _, slash, end = _scan(text, sentence)[0][word]
    return text[:slash] + _suffix(tag) + text[end:]


def _suffix(tag: str | None) -> str:
    return f"/{tag}" if tag else ""


def _scan(text: str, sentence: Sentence) -> tuple[list[_Tagged], Problem | None]:
    """Follow the sentence's words through the text, so that a word may hold any character."""
    found: list[_Tagged] = []
    start = _skip(_SPACE, text, 0)
    for word in sentence.words:
        slash = start + len(word)
        if not text.startswith(word, start) or not (tag := _TAG.match(text, slash)):
            return found, _mismatch(text, start, word)
        found.append(_Tagged(start, slash, tag.end()))
        start = _skip(_SPACE, text, tag.end())
    if start == len(text):
        return found, None
    place = _place(text, start, _skip(_PIECE, text, start))
    return found, Problem("error", f"the sentence has ended: {_ADVICE}", place, fixes=("",))


def _mismatch(text: str, start: int, word: str) -> Problem:
    piece = text[start : _skip(_PIECE, text, start)]
    typed = piece.rpartition("/")[0] or piece
    if not typed:
        end = len(text.rstrip())
        message = f"`{word}` is missing: {_ADVICE}"
        return Problem("error", message, _place(text, end, end), fixes=(f" {word}",))
    message = f"the sentence has `{word}` here, not `{typed}`: {_ADVICE}"
    return Problem("error", message, _place(text, start, start + len(typed)), fixes=(word,))


def _skip(pattern: re.Pattern[str], text: str, start: int) -> int:
    return match.end() if (match := pattern.match(text, start)) else start


def _place(text: str, start: int, end: int) -> Place:
    return Place(text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start), end - start)
