"""The Huey queue. It only wakes workers: the database says what remains to be done."""

import logging
import time

from huey import Huey, PostgresHuey, SqliteHuey

from annotator.store.engine import Store

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.1


class Queue:
    """In PostgreSQL, where every host hears it, or else in a SQLite file of its own."""

    def __init__(self, store: Store) -> None:
        # Huey makes its tables now, which two processes cannot do at once.
        with store.holding("queue"):
            self._huey = _huey(store)
        self._call = self._huey.task(name="preannotate")(_nothing)
        self._refusal = store.engine.dialect.loaded_dbapi.OperationalError

    def wake(self) -> None:
        """One idle worker, who wakes the next. A call that is lost costs only a few seconds."""
        try:
            if not self._huey.pending_count():
                self._call()
        except self._refusal as error:
            logger.warning("No worker could be woken: %s", error)

    def await_call(self, seconds: float) -> bool:
        """Returns whether one came in time."""
        deadline = time.monotonic() + seconds
        while self._huey.dequeue() is None:
            if time.monotonic() > deadline:
                return False
            time.sleep(POLL_SECONDS)
        return True

    def close(self) -> None:
        self._huey.storage.close()


def _nothing() -> None:
    """A call carries no work, since Huey forgets a task whose worker dies."""


def _huey(store: Store) -> Huey:
    engine = store.engine
    if engine.dialect.name == "sqlite":
        return SqliteHuey("annotator", filename=str(store.home.file("queue.sqlite")), results=False)
    _, connection = engine.dialect.create_connect_args(engine.url)
    return PostgresHuey("annotator", results=False, **connection)
