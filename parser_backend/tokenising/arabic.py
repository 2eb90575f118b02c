"""Arabic clitics by rule, since the model has no Arabic treebank to learn them from.

As in UD's Arabic treebanks, conjunctions, prepositions and pronouns are words, and the article is
not. How common the encoder's vocabulary finds a string tells a clitic from a word's own letter.
"""

from collections.abc import Callable

ARABIC = "ar"

Rarity = Callable[[str], float]
"""Minus the log probability of a word."""


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_ARTICLE = "ال"
_PRONOUNS = _words("هما ها هم هن كم نا ه")
_HOSTS = {
    word: word for word in _words("ب ل في من عن مع أن إن لأن لكن بين عند بعد قبل ضد حول خلال")
}
"""Function words that take a pronoun, each with its spelling without one."""
_HOSTS |= {"علي": "على", "إلي": "إلى", "لدي": "لدى"}
_SHORT_WORDS = _words("في من عن مع أن إن لا لم لن ما قد هو هي هم كل ثم")
_WHOLE_WORDS = _words("والد والدة والدي والي بالغ بالغة لكن لأن لدى لذلك بعد بين")
_STEMS_WITH_WAW = _words(
    "وزار وزير وطن وسائل وسيل وثائق وثيق وظيف وظائف ولاي وكال واحد واقع واضح واسع وجود وصول"
)
_SHORTEST_STEM = 3
_LEAST_GAIN = 1.0
"""How much commoner than the token its stem must be, since a stem is commoner than its forms."""
_KNOWN = 14.0
"""The most that a word's rarity can be for it to count as known."""


def arabic_words(form: str, rarity: Rarity) -> tuple[str, ...]:
    """Cut the clitics off a token. One that has none gives nothing.

    >>> arabic_words("وللطلاب", lambda word: 20.0)
    ('و', 'ل', 'الطلاب')
    """
    words = _with_conjunction(form, rarity)
    return words if len(words) > 1 else ()


def _with_conjunction(form: str, rarity: Rarity) -> tuple[str, ...]:
    if form[0] in "وف" and form not in _WHOLE_WORDS and not _as_host(form) and len(form) > 2:
        rest = form[1:]
        words = _with_preposition(rest, rarity)
        is_plain = rest in _SHORT_WORDS or bool(_as_host(rest)) or rest.startswith("لل")
        # Many more words begin with the letter of `ف` than with the conjunction.
        if (is_plain and form[0] == "و") or _is_stem(rest, form, rarity):
            return (form[0], *words)
        is_rare = len(rest) >= _SHORTEST_STEM and rarity(form) > _KNOWN
        if form[0] == "و" and is_rare and not form.startswith(_STEMS_WITH_WAW):
            return (form[0], *words)
    return _with_preposition(form, rarity)


def _with_preposition(form: str, rarity: Rarity) -> tuple[str, ...]:
    if form in _WHOLE_WORDS:
        return (form,)
    if hosted := _as_host(form):
        return hosted
    if form.startswith("لل") and len(form) > _SHORTEST_STEM:
        return (form[0], _ARTICLE + form[2:])
    if form[0] in "بلك" and _is_stem(form[1:], form, rarity):
        return (form[0], *_with_pronoun(form[1:], rarity))
    return _with_pronoun(form, rarity)


def _with_pronoun(form: str, rarity: Rarity) -> tuple[str, ...]:
    for pronoun in () if form.startswith(_ARTICLE) else _PRONOUNS:
        if form.endswith(pronoun) and (stem := form.removesuffix(pronoun)):
            # A final `ة` is written `ت` before a pronoun.
            stem = min([stem, *[stem[:-1] + "ة"] * stem.endswith("ت")], key=rarity)
            if _is_stem(stem, form, rarity):
                return (stem, pronoun)
    return (form,)


def _as_host(form: str) -> tuple[str, ...]:
    for pronoun in _PRONOUNS:
        if form.endswith(pronoun) and (host := _HOSTS.get(form.removesuffix(pronoun))):
            return (host, pronoun)
    return ()


def _is_stem(stem: str, form: str, rarity: Rarity) -> bool:
    if stem.startswith(_ARTICLE) and len(stem) > _SHORTEST_STEM:
        return True
    return len(stem) >= _SHORTEST_STEM and rarity(stem) < min(_KNOWN, rarity(form) - _LEAST_GAIN)
