"""The FEATS cell."""

import re

from parser_backend.layers.ud.value import BLANK


def split_features(cell: str) -> list[str]:
    return [] if cell == BLANK else cell.split("|")


def feature(cell: str, name: str) -> str:
    """The value of one feature, or the empty string.

    >>> feature("Number=Sing|Person=3", "Person")
    '3'
    """
    return f"|{cell}".partition(f"|{name}=")[2].partition("|")[0]


def sort_features(cell: str) -> str:
    """Features and their values in UD's order, which ignores case, and each just once.

    >>> sort_features("PronType=Rel,Int NumType=Card|Number=Sing|Number=Sing")
    'Number=Sing|NumType=Card|PronType=Int,Rel'
    """
    items = set()
    for item in re.findall(r"[^|\s]+", cell):
        name, equals, values = item.partition("=")
        items.add(name + equals + _joined(",", set(values.split(","))))
    return _joined("|", items - {BLANK}) or BLANK


def _joined(separator: str, items: set[str]) -> str:
    return separator.join(sorted(items, key=lambda item: (item.lower(), item)))
