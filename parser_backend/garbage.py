"""Collecting garbage seldom while the parser works, and giving memory back when it has done."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_changing = Lock()
_earlier_thresholds: list[tuple[int, int, int]] = []


@contextmanager
def seldom_collecting(objects: int = _OBJECTS_BETWEEN_COLLECTIONS) -> Iterator[None]:
    """At the usual rate, looking through the lexicons again and again takes a tenth of a parse.

    Threads may overlap in this. The last to leave restores what the first found.
    """
    with _changing:
        _earlier_thresholds.append(gc.get_threshold())
        gc.set_threshold(objects)
    try:
        yield
    finally:
        with _changing:
            gc.set_threshold(*_earlier_thresholds.pop())


def give_back_memory() -> None:
    """glibc keeps what each thread has freed for that thread, even after it has ended."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
