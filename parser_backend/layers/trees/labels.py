"""The parts of a phrase's label: `NP-SBJ-1` is a category, a function tag and an index."""

import re

WRAPPERS = ("TOP", "ROOT", "")
"""The labels of the bracket that treebanks put around a whole tree, which is no constituent."""

INDEX = re.compile(r"(?<=.[-=])[0-9]{1,9}(?=[-=]|$)")

_PARTING = re.compile(r"[-=]")


def category(label: str) -> str:
    """
    >>> category("NP-SBJ=2"), category("-LRB-")
    ('NP', '-LRB-')
    """
    return _PARTING.split(label)[0] or label


def functions(label: str) -> list[str]:
    """
    >>> functions("PP-LOC-PRD-3")
    ['LOC', 'PRD']
    """
    parts = _PARTING.split(label.removeprefix(category(label)))
    return [part for part in parts if part and not part.isdecimal()]


def indices(label: str) -> list[int]:
    """Those of a label, or of an empty element.

    >>> indices("NP-SBJ-1=2"), indices("*T*-3"), indices("0")
    ([1, 2], [3], [])
    """
    return [int(index) for index in INDEX.findall(label)]
