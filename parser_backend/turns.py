"""The threads of one stream take turns at decoding.

Python's own lock changes hands at nearly every small operation on arrays, and waking a thread
takes longer than such an operation. A turn lasts until its thread has a long call to make.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import Lock, local


class _Place(local):
    turn: "Lock | None" = None
    has_turn = False


_place = _Place()


def share_turns(turn: Lock) -> None:
    """From now on, this thread takes turns with the others that were given the same lock."""
    _place.turn = turn


def in_turn() -> AbstractContextManager[None]:
    """Around work in Python. A thread that shares with nobody never waits."""
    return _having_turn(True)


def stepping_aside() -> AbstractContextManager[None]:
    """Around a long call that does not hold Python's lock."""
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
