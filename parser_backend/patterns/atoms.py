"""The pieces that a phrase is looked up by, whatever the tokens are.

An *atom* is a run of letters and digits, or any one other character. In a script that is written
without spaces, each character is an atom.
"""

from unicodedata import normalize

import regex

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
ATOM = regex.compile(
    rf"[[\p{{L}}\p{{N}}\p{{M}}]--[{_UNSPACED}\p{{Variation_Selector}}]]+|[^\s\p{{Cc}}\p{{Cs}}]",
    regex.VERSION1,
)


def folded(atom: str) -> str:
    """Case makes no difference, and nor does the way that an accent or an apostrophe is written."""
    return normalize("NFC", atom.casefold()).replace("’", "'")


def atoms(text: str) -> list[str]:
    """
    >>> atoms("Don’t go to 北京 :)")
    ['don', "'", 't', 'go', 'to', '北', '京', ':', ')']
    """
    return [folded(atom) for atom in ATOM.findall(text)]
