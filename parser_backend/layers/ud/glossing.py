"""The entries of MISC that spell a word out, and so have to follow a join or a split."""

from dataclasses import replace

from parser_backend.glosses import carry_glosses
from parser_backend.layers.ud.value import BLANK, Analysis
from parser_backend.retokenising import Retokenisation

_GLUE = {"Gloss": "-", "MGloss": "-", "MSeg": "-", "Translit": ""}


def carry_glossing(old: Analysis, new: Analysis, change: Retokenisation) -> Analysis:
    """`new`, in which each word so far has the MISC of just one old word."""
    rows = list(new.words)
    for key, glue in _GLUE.items():
        if any(values := [_value(row.misc, key) for row in old.words]):
            for word, value in enumerate(carry_glosses(values, change.images, glue)):
                rows[word] = rows[word]._replace(misc=_with_value(rows[word].misc, key, value))
    return replace(new, words=tuple(rows))


def _value(misc: str, key: str) -> str:
    entries = (entry.partition("=") for entry in misc.split("|"))
    return next((value for name, _, value in entries if name == key), "")


def _with_value(misc: str, key: str, value: str) -> str:
    """
    >>> _with_value("Gloss=dog|Lang=sw", "Gloss", "dog-PL"), _with_value("_", "Gloss", "PL")
    ('Gloss=dog-PL|Lang=sw', 'Gloss=PL')
    """
    if _value(misc, key) == value:
        return misc
    entries = [] if misc == BLANK else misc.split("|")
    place = next((n for n, entry in enumerate(entries) if entry.startswith(f"{key}=")), 0)
    entries[place : place + bool(_value(misc, key))] = [f"{key}={value}"] if value else []
    return "|".join(entries) or BLANK
