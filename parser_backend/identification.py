"""Guesses a text's language, as a default that a person can overrule.

py3langid proposes one. It knows 97, and names one of them whatever it is given, so its answer is
checked against the commonest words of the multilingual model's treebanks. Those add the languages
that it lacks, and show when a text is in none that is known.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING
from unicodedata import normalize

import regex

from parser_backend.genre import english_words
from parser_backend.model.languages import (
    COMMON_WORDS,
    ENGLISH,
    MULTILINGUAL_MODEL,
    UNDETERMINED,
    CommonWords,
    primary,
)
from parser_backend.model.manifest import PARSER, read_table
from parser_backend.model.model_card import LANGUAGE_NAMES

if TYPE_CHECKING:
    from py3langid.langid import LanguageIdentifier

_HANDLE_OR_LINK = re.compile(r"[@#/]\S+")
_WORD = regex.compile(r"[\p{L}\p{M}]+")
_ACCENT = regex.compile(r"(?<=\p{Latin})\p{M}+")
_OPENING_CHARACTERS, _MOST_CHARACTERS = 2000, 10_000

_ENOUGH_WORDS, _ENOUGH_HITS = 25, 4
_ENOUGH_TEXT = 30
_ENOUGH_DISTINCT, _PLAINLY_ENGLISH = 20, 0.75
_TYPICAL, _FOREIGN = 0.6, 0.3
"""How often a text has a language's common words, beside how often its treebanks have."""
_WORDS_PER_PART, _LEAST_AGREEMENT = 10, 0.6


def guess_language(texts: Iterable[str]) -> str:
    """Return a language's code, or `und` for a text that is in none that is known.

    >>> guess_language(["Otters juggle stones."]), guess_language(["Die Otter jonglieren gern."])
    ('en', 'de')
    """
    whole = " ".join(text[:_OPENING_CHARACTERS] for text in texts)
    sample = _HANDLE_OR_LINK.sub("", whole[:_MOST_CHARACTERS]).encode(errors="replace").decode()
    sample = normalize("NFC", sample.lower() if sample.isupper() else sample)
    words = spaced_words(sample)
    if _is_plainly_english(words) or _odds_against_english(sample) <= 0:
        return ENGLISH
    scores = {primary(code): score for code, score in reversed(_identifier().rank(sample))}
    best = max(scores, key=scores.__getitem__)
    hits = {code: each.words.intersection(words) for code, each in _common_words().items()}
    fits = {code: each.fit(words) for code, each in _common_words().items()}
    rival = max(hits.keys() - {ENGLISH}, key=lambda code: (len(hits[code]), code))
    # A language without common words cannot defend itself against its neighbours.
    may_overrule = rival not in scores or best in hits
    is_ahead = len(hits[rival]) >= max(_ENOUGH_HITS, len(hits.get(best, ())) + 2)
    if may_overrule and is_ahead and fits[rival] > _TYPICAL:
        return rival
    is_doubtful = best == ENGLISH or (len(words) >= _ENOUGH_WORDS and _is_foreign(words, best))
    return UNDETERMINED if is_doubtful else best


def language_warning(texts: Sequence[str], language: str) -> str:
    """Warn if a text seems not to be in a corpus's language. A few words are too little to tell.

    >>> language_warning(["Les bateaux partent du port à minuit, même quand il pleut."], "en-GB")
    'This looks like French, but the corpus is in English, and it will be parsed as English.'
    """
    own = primary(language)
    if own not in LANGUAGE_NAMES or own == UNDETERMINED or sum(map(len, texts)) < _ENOUGH_TEXT:
        return ""
    if (found := guess_language(texts)) in (own, UNDETERMINED):
        return ""
    seems, name = LANGUAGE_NAMES[found], LANGUAGE_NAMES[own]
    return f"This looks like {seems}, but the corpus is in {name}, and it will be parsed as {name}."


def spaced_words(text: str) -> list[str]:
    return _WORD.findall(text.lower())


def _is_plainly_english(words: Sequence[str]) -> bool:
    """Whether there is no need to load the identifier, which takes 30 MB with NumPy."""
    distinct = {word for word in words if len(word) > 3}
    is_known = len(distinct & english_words()) >= _PLAINLY_ENGLISH * len(distinct)
    return not words or (len(distinct) >= _ENOUGH_DISTINCT and is_known)


def _odds_against_english(text: str) -> float:
    """Give log odds by a logistic regression, which was fitted to the treebanks' dev files.

    The identifier alone is swayed by one accent, and often wrong about a few words.
    """
    plain = normalize("NFC", _ACCENT.sub("", normalize("NFD", text)))
    scores, forms = dict(_identifier().rank(plain)), _WORD.findall(plain)
    lead = -scores.pop(ENGLISH) + max(scores.values())
    known, common = english_words(), _common_words()[ENGLISH].words
    words = [word for word in spaced_words(text) if len(word) > 1]
    others = [word for word in words if word not in common]
    return float(
        1.08 * lead / len(plain.encode()) ** 0.5
        + 1.29 * sum(len(x) > 2 and not x[0].isupper() and x.lower() not in known for x in forms)
        - 1.3 * sum(len(word) > 3 and word in known for word in words)
        - 0.52 * (len(words) - len(others))
        + 1.92 * max(sum(word in x.words for word in others) for x in _common_words().values())
        - 2.16
    )


def _is_foreign(words: list[str], language: str) -> bool:
    common = _common_words().get(language)
    if common and common.is_in_script(words):
        return common.fit(words) < _FOREIGN
    # The parts of a text in an unknown language are each taken for another one.
    starts = range(0, len(words) - _WORDS_PER_PART + 1, _WORDS_PER_PART)
    parts = (" ".join(words[start : start + _WORDS_PER_PART]) for start in starts)
    votes = [primary(_identifier().classify(part)[0]) == language for part in parts]
    return sum(votes) < _LEAST_AGREEMENT * len(votes)


@cache
def _common_words() -> dict[str, CommonWords]:
    return read_table(MULTILINGUAL_MODEL / PARSER, COMMON_WORDS, dict[str, CommonWords])


@cache
def _identifier() -> "LanguageIdentifier":
    from py3langid.langid import MODEL_FILE, LanguageIdentifier  # It loads NumPy.

    return LanguageIdentifier.from_pickled_model(MODEL_FILE)
