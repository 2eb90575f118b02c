"""Tags as files spell them, slips and all."""

import re

from parser_backend.layers.spans.iob import OUTSIDE

UNTAGGED = "_"
UNKNOWN = "-"
"""spaCy's tag for a token of which nothing is known."""

_UNNAMED = "entity"
_REGULAR = re.compile(r"O|_|-|[BIMELSU]-[^\s_-]\S*(?: \S+){0,3}")
_OUTSIDE = re.compile(r"[BI]?[O0]+|[BI]-[O0]|O-\S*|-|_", re.IGNORECASE)
_PLACED = re.compile(r"([BIMELSU])[-_]+(.*)|([BI])", re.IGNORECASE)
_LABEL = re.compile(r"[^\W\d_][\w.-]*")


def is_regular(tag: str) -> bool:
    return bool(_REGULAR.fullmatch(tag))


def is_named(tag: str) -> bool:
    """Whether it puts its token in an entity."""
    return len(tag) > 2 and is_regular(tag)


def regular(tag: str) -> str | None:
    """What an irregular tag must mean. None if it is no tag at all.

    >>> [regular(tag) for tag in ["B-MIS-1", "I--ORG", "b_per", "LOC", "OO", "IO", "!"]]
    ['B-MIS-1', 'I-ORG', 'B-per', 'I-LOC', 'O', 'O', None]
    """
    if _OUTSIDE.fullmatch(tag):
        return OUTSIDE
    if placed := _PLACED.fullmatch(tag):
        return f"{(placed[1] or placed[3]).upper()}-{placed[2] or _UNNAMED}"
    return f"I-{tag}" if _LABEL.fullmatch(tag) else None
