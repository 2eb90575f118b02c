"""Sharing the interpreter while parsing: the decode lock, and pausing garbage collection.

Python's own lock changes hands at nearly every small operation on arrays, and waking a thread
takes longer than such an operation. So a thread keeps the decode lock until it has a long call.
"""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import Lock, local


class _ThreadState(local):
    lock: "Lock | None" = None
    has_lock = False


_thread = _ThreadState()


def share_decode_lock(lock: Lock) -> None:
    """Make this thread take turns with the others that were given the same lock."""
    _thread.lock = lock


def holding_decode_lock() -> AbstractContextManager[None]:
    """Hold the lock around work in Python. A thread that shares none never waits."""
    return _with_lock(True)


def releasing_decode_lock() -> AbstractContextManager[None]:
    """Release the lock around a long call that does not hold the GIL."""
    return _with_lock(False)


@contextmanager
def _with_lock(wanted: bool) -> Iterator[None]:
    before = _thread.has_lock
    _change(wanted)
    try:
        yield
    finally:
        _change(before)


def _change(wanted: bool) -> None:
    if _thread.lock and wanted != _thread.has_lock:
        if wanted:
            _thread.lock.acquire()
        else:
            _thread.lock.release()
        _thread.has_lock = wanted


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
