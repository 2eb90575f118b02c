"""Python's garbage collector, while a command streams sentences."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""More than a batch of sentences holds."""
_BATCHES_BETWEEN_COLLECTIONS = 16


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A batch frees itself. Looking through it for cycles would take a quarter of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def collecting_between(batches: Iterable[T]) -> Iterator[T]:
    """Spent SQL statements are cycles. They are too few to start a collection, but hold much."""
    for number, batch in enumerate(batches, 1):
        yield batch
        if number % _BATCHES_BETWEEN_COLLECTIONS == 0:
            gc.collect(generation=1)
