"""Pieces of the messages that annotators read."""

from collections.abc import Iterable

_MOST_LISTED = 6
_LONGEST_QUOTED = 120


def quoted(text: str) -> str:
    return f"`{text if len(text) <= _LONGEST_QUOTED else text[:_LONGEST_QUOTED] + '…'}`"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Items in running text. The end of a long list is only counted.

    >>> listed("abc", "or"), listed("abcdefghij")
    ('a, b or c', 'a, b, c, d, e and 5 more')
    """
    shown = list(items)
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
