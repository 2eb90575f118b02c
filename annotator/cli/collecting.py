"""Python's garbage collector, while a command streams sentences."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
"""More than a batch of sentences holds."""


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A batch frees itself. Looking through it for cycles would take a quarter of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
