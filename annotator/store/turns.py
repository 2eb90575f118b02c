"""Long work on the database, cut into short transactions between which others can write."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE
from annotator.store.engine import Store

T = TypeVar("T")

AIMED_SECONDS = 0.04
SMALLEST_BATCH = 50

_LONGEST_GAP = 0.03
"""SQLite has no queue of writers. One that has begun to wait looks again every 25 ms or sooner."""


class Turns:
    """After each transaction, the lock is left free for as long as it was held, up to a limit.

    Time that the work spends on other things counts towards that gap.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self.size = 2 * SMALLEST_BATCH
        self._held = 0.0
        self._free_until = 0.0

    @contextmanager
    def writing(self, *, staged: bool = False) -> Iterator[Session]:
        time.sleep(max(0, self._free_until - time.perf_counter()))
        with self.store.writing(staged=staged) as session:
            on_sqlite = session.connection().dialect.name == "sqlite"  # This waits for the lock.
            started = time.perf_counter()
            yield session
        ended = time.perf_counter()
        self._held = ended - started
        self._free_until = ended + min(self._held, _LONGEST_GAP) * on_sqlite

    def batches(self, things: Iterable[T]) -> Iterator[list[T]]:
        """One for each transaction. The time that the last took decides the size of the next."""
        stream = iter(things)
        while batch := list(islice(stream, self.size)):
            yield batch
            fitting = len(batch) * AIMED_SECONDS / (self._held or AIMED_SECONDS)
            self.size = max(SMALLEST_BATCH, min(int(fitting), 2 * self.size, BATCH_SIZE))
