"""The top of a list that is too long to hold."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Ranking(Generic[T]):
    """The first `rows` of `found`."""

    rows: Sequence[T]
    found: int


def rank(things: Iterable[T], most: int, order: Callable[[T], Any]) -> Ranking[T]:
    """
    >>> rank("hello", 2, ord)
    Ranking(rows=['e', 'h'], found=5)
    """
    found = 0

    def counted() -> Iterator[T]:
        nonlocal found
        for thing in things:
            found += 1
            yield thing

    rows = nsmallest(most, counted(), order)
    return Ranking(rows, found)
