"""Choosing the labels that are common enough to learn something about."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

Label = TypeVar("Label")


def common(labels: Iterable[Label], least: int) -> list[Label]:
    """Those that occur at least `least` times, the commonest first."""
    return [label for label, count in Counter(labels).most_common() if count >= least]


def numbered(labels: Iterable[str], least: int = 1) -> dict[str, int]:
    """The common ones, numbered from 1, since 0 is the unknown label's.

    >>> numbered("mississippi", least=3)
    {'i': 1, 's': 2}
    """
    return {label: number for number, label in enumerate(common(labels, least), 1)}
