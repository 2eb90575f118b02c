"""The worker process, in which Huey's consumers run the tasks. It ends when its parent does.

It also ends once it has been idle for a while, which gives its model's memory back. The next one
loads a model only when there is something to parse. While much waits, it starts further workers,
which only parse, and end as soon as nothing is left.
"""

import logging
import os
import signal
import sys
import time
from contextlib import suppress
from threading import Thread

from huey.consumer import Consumer, Scheduler
from sqlalchemy.exc import DBAPIError

from annotator.cores import chosen_cores, further_processes, has_idle_core
from annotator.home import Home
from annotator.models.parse_processes import SENTENCES_PER_PROCESS
from annotator.models.processes import ONE_OF_MANY, end_with_parent, run_child
from annotator.models.queue import ParsingTasks, ProjectionTasks, Queue
from annotator.store.engine import Store
from parser_backend.model.threads import give_back_memory
from parser_backend.problem import InputError

logger = logging.getLogger(__name__)

REQUEUE_SECONDS = 5
"""How often the periodic tasks queue what a dead worker, or a killed import, has left."""
IDLE_SECONDS = 10
_FURTHER = "--further"
_FURTHER_IDLE_SECONDS = 1
_POLL_SECONDS = 0.1
_SLOW_POLL_SECONDS = 1


class _FrequentScheduler(Scheduler):  # type: ignore[misc]
    periodic_task_seconds = REQUEUE_SECONDS


class _Consumer(Consumer):  # type: ignore[misc]
    scheduler_class = _FrequentScheduler


class FurtherWorkers:
    """Starts workers beside this one, while there are sentences, cores and memory for them."""

    def __init__(self, home: Home, tasks: ParsingTasks, *arguments: str) -> None:
        self._home, self._tasks, self._arguments = home, tasks, arguments
        self._running: list[Thread] = []
        self._most = self._failed = self._parsed = 0

    def add_if_useful(self) -> None:
        before, self._parsed = self._parsed, self._tasks.sentences_parsed
        if self._parsed == before:
            return
        self._running = [thread for thread in self._running if thread.is_alive()]
        if not self._running:
            self._most = further_processes()
        # One that failed is not replaced, since it may have run out of memory.
        if len(self._running) + self._failed >= self._most:
            return
        if self._tasks.shareable() < (len(self._running) + 1) * SENTENCES_PER_PROCESS:
            return
        # The server, a training or other workers may be using the cores.
        if chosen_cores() or has_idle_core(2 * _POLL_SECONDS):
            self._running.append(Thread(target=self._run, daemon=True))
            self._running[-1].start()

    def _run(self) -> None:
        if run_child(self._home, "annotator.models.worker", _FURTHER, *self._arguments):
            self._failed += 1


def work(queue: Queue, further: FurtherWorkers) -> None:
    """Run the queues' tasks in threads, which need no fork, until the models have been idle."""
    parsing = _parsing_consumer(queue.parsing, periodic=True)
    # The second thread runs the periodic task, which would pile up during a training.
    training = _Consumer(queue.training.huey, workers=2, max_delay=_SLOW_POLL_SECONDS)
    projection = _Consumer(queue.projection.huey, max_delay=_SLOW_POLL_SECONDS)
    _start(parsing, training, projection)
    while not _is_rested(queue):
        time.sleep(_SLOW_POLL_SECONDS)
        give_back_memory()
        with suppress(DBAPIError):  # The consumers report it.
            further.add_if_useful()
        parsing.check_worker_health()
        training.check_worker_health()
        projection.check_worker_health()
    training.stop()
    projection.stop(graceful=True)
    parsing.stop(graceful=True)
    logger.info("Sentences parsed: %d", queue.parsing.sentences_parsed)


def work_further(tasks: ParsingTasks) -> None:
    tasks.idle_since = time.monotonic()
    parsing = _parsing_consumer(tasks, periodic=False)
    _start(parsing)
    while not _is_idle(tasks, _FURTHER_IDLE_SECONDS):
        time.sleep(_POLL_SECONDS)
    parsing.stop(graceful=True)


def _parsing_consumer(tasks: ParsingTasks, periodic: bool) -> Consumer:
    # A queue that listens for its tasks sleeps only after an error.
    delay = _SLOW_POLL_SECONDS if tasks.huey.storage.blocking else _POLL_SECONDS
    return _Consumer(tasks.huey, periodic=periodic, initial_delay=delay, max_delay=delay)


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


def _is_rested(queue: Queue) -> bool:
    """Whether a model has been loaded, and none has been used for a while."""
    used: dict[ParsingTasks | ProjectionTasks, bool] = {
        queue.parsing: queue.parsing.sentences_parsed > 0,
        queue.projection: queue.projection.has_begun,
    }
    idle = [_is_idle(tasks, IDLE_SECONDS) for tasks, is_used in used.items() if is_used]
    return bool(idle) and all(idle) and not queue.training.is_busy


def _is_idle(tasks: ParsingTasks | ProjectionTasks, seconds: float) -> bool:
    since = tasks.idle_since
    return since is not None and time.monotonic() - since > seconds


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
    one_of_many, is_further = ONE_OF_MANY in sys.argv, _FURTHER in sys.argv
    handler = logging.StreamHandler()
    logging.basicConfig(format="%(message)s", handlers=[handler])
    logger.setLevel(logging.INFO if one_of_many else logging.WARNING)
    if hasattr(os, "nice") and not is_further:  # A further one inherits it.
        os.nice(4)  # Typing comes first, but a busy machine must not starve the parser.
    try:
        store = Store(Home.from_environment())
    except InputError as error:
        sys.exit(f"The worker cannot start: {error}")
    handler.addFilter(_BriefDatabaseErrors(store.engine.dialect.loaded_dbapi.OperationalError))
    queue = Queue(store, one_of_many, is_further)
    if is_further:
        work_further(queue.parsing)
    else:
        work(queue, FurtherWorkers(store.home, queue.parsing, *sys.argv[1:]))


if __name__ == "__main__":
    main()
