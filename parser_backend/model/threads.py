"""Sharing the interpreter while parsing: the decode lock, and pausing garbage collection.

Python's own lock changes hands at nearly every small operation on arrays, and waking a thread
takes longer than such an operation. A turn lasts until its thread has a long call to make.
"""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import Lock, local


class _Place(local):
    turn: "Lock | None" = None
    has_turn = False


_place = _Place()


def share_decode_lock(turn: Lock) -> None:
    """Make this thread take turns with the others that were given the same lock."""
    _place.turn = turn


def holding_decode_lock() -> AbstractContextManager[None]:
    """Hold the lock around work in Python. A thread that shares none never waits."""
    return _having_turn(True)


def releasing_decode_lock() -> AbstractContextManager[None]:
    """Release the lock around a long call that does not hold the GIL."""
    return _having_turn(False)


@contextmanager
def _having_turn(wanted: bool) -> Iterator[None]:
    before = _place.has_turn
    _change(wanted)
    try:
        yield
    finally:
        _change(before)


def _change(wanted: bool) -> None:
    if _place.turn and wanted != _place.has_turn:
        if wanted:
            _place.turn.acquire()
        else:
            _place.turn.release()
        _place.has_turn = wanted


_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_changing = Lock()
_earlier_thresholds: list[tuple[int, int, int]] = []


@contextmanager
def rare_garbage_collection(objects: int = _OBJECTS_BETWEEN_COLLECTIONS) -> Iterator[None]:
    """Collect garbage less often. At the usual rate, it takes a tenth of a parse.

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
    """Return freed memory to the system: glibc keeps it for each thread, even an ended one."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
