"""Cutting a stream into batches, so that memory and SQL's variables stay within bounds."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")

BATCH_SIZE = 400


def batched(things: Iterable[T], size: int = BATCH_SIZE) -> Iterator[list[T]]:
    """
    >>> list(batched("abc", 2))
    [['a', 'b'], ['c']]
    """
    stream = iter(things)
    while batch := list(islice(stream, size)):
        yield batch
