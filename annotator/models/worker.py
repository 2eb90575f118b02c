"""The worker process, in which Huey's consumers run the tasks. It ends when its parent does.

It also ends once it has been idle for a while, which gives its model's memory back. The next one
loads a model only when there is something to parse.
"""

import logging
import os
import signal
import sys
import time

from huey.consumer import Consumer, Scheduler

from annotator.home import Home
from annotator.models.processes import ONE_OF_MANY, end_with_parent
from annotator.models.queue import Queue
from annotator.store.engine import Store
from parser_backend.problem import InputError

logger = logging.getLogger(__name__)

REQUEUE_SECONDS = 5
"""How often the periodic tasks queue what a dead worker, or a killed import, has left."""
IDLE_SECONDS = 10
_POLL_SECONDS = 0.1
_SLOW_POLL_SECONDS = 1


class _FrequentScheduler(Scheduler):  # type: ignore[misc]
    periodic_task_seconds = REQUEUE_SECONDS


class _Consumer(Consumer):  # type: ignore[misc]
    scheduler_class = _FrequentScheduler


def work(queue: Queue) -> None:
    """Run both queues' tasks in threads, which need no fork, until the parser has been idle."""
    # A queue that listens for its tasks sleeps only after an error.
    delay = _SLOW_POLL_SECONDS if queue.parsing.huey.storage.blocking else _POLL_SECONDS
    parsing = _Consumer(queue.parsing.huey, initial_delay=delay, max_delay=delay)
    # The second thread runs the periodic task, which would pile up during a training.
    training = _Consumer(queue.training.huey, workers=2, max_delay=_SLOW_POLL_SECONDS)
    _start(parsing, training)
    while not _is_idle(queue):
        time.sleep(_SLOW_POLL_SECONDS)
        parsing.check_worker_health()
        training.check_worker_health()
    training.stop()
    parsing.stop(graceful=True)
    logger.info("Sentences parsed: %d", queue.parsing.sentences_parsed)


def _start(*consumers: Consumer) -> None:
    """Start the consumers without their signal handlers, so that a signal ends the worker at once.

    If it lingered, it would take a training that the same signal has ended for one that crashed.
    """
    signals = (each for each in signal.Signals if each.name in {"SIGINT", "SIGTERM", "SIGHUP"})
    handlers = {each: signal.getsignal(each) for each in signals}
    for consumer in consumers:
        consumer.start()
    for each, handler in handlers.items():
        signal.signal(each, handler)


def _is_idle(queue: Queue) -> bool:
    since = queue.parsing.idle_since
    is_rested = since is not None and time.monotonic() - since > IDLE_SECONDS
    return is_rested and not queue.training.is_busy


class _BriefDatabaseErrors(logging.Filter):
    """Turns Huey's traceback of a database error into one line, and drops its repetitions."""

    def __init__(self, database_error: type[Exception]) -> None:
        super().__init__()
        self._database_error = database_error
        self._quiet_until = 0.0

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        cause = getattr(error, "orig", error)
        if not isinstance(cause, self._database_error):
            return True
        if time.monotonic() < self._quiet_until:
            return False
        self._quiet_until = time.monotonic() + REQUEUE_SECONDS
        record.msg, record.args = "The database refused the worker: %s", (cause,)
        record.exc_info = None
        return True


def main() -> None:
    end_with_parent()
    one_of_many = ONE_OF_MANY in sys.argv
    handler = logging.StreamHandler()
    logging.basicConfig(format="%(message)s", handlers=[handler])
    logger.setLevel(logging.INFO if one_of_many else logging.WARNING)
    if hasattr(os, "nice"):
        os.nice(4)  # Typing comes first, but a busy machine must not starve the parser.
    try:
        store = Store(Home.from_environment())
    except InputError as error:
        sys.exit(f"The worker cannot start: {error}")
    handler.addFilter(_BriefDatabaseErrors(store.engine.dialect.loaded_dbapi.OperationalError))
    work(Queue(store, one_of_many))


if __name__ == "__main__":
    main()
