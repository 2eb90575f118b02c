"""How words, tags and labels are spelled between brackets."""

import re

NO_TAG = "XX"

_CODES = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_CODE = re.compile("|".join(_CODES))


def spell(word: str) -> str:
    """
    >>> spell(":-)"), spell("New York")
    (':--RRB-', 'New␣York')
    """
    return re.sub(r"\s", "␣", word).replace("(", "-LRB-").replace(")", "-RRB-")


def unspell(atom: str) -> str:
    """
    >>> unspell(":--RRB-"), unspell("-LCB-")
    (':-)', '{')
    """
    return _CODE.sub(lambda code: _CODES[code[0]], atom).replace("␣", " ")


def spells(atom: str, word: str) -> bool:
    return atom == spell(word) or unspell(atom) == word
