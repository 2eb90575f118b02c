"""Python's garbage collector, while a command streams sentences."""

import gc
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

MORE_THAN_A_BATCH = 200_000
"""In objects. A batch frees itself: searching it for cycles would take a quarter of the time."""
_BATCHES_BETWEEN_COLLECTIONS = 16


def collecting_between(batches: Iterable[T]) -> Iterator[T]:
    """Spent SQL statements are cycles. They are too few to start a collection, but hold much."""
    for number, batch in enumerate(batches, 1):
        yield batch
        if number % _BATCHES_BETWEEN_COLLECTIONS == 0:
            gc.collect(generation=1)
