"""The process that parses and starts trainings. It ends when its standard input does.

It also ends once it has been idle for a while, which gives its model's memory back. The next one
loads a model only when there is something to parse.
"""

import logging
import os
import threading
import time

from annotator.home import Home
from annotator.jobs.lifeline import end_with_parent
from annotator.jobs.queue import Queue
from annotator.jobs.trainer import start_trainer
from annotator.learning.trainings import next_active
from annotator.store.engine import Store
from parser_backend.pipeline import Parser

POLL_SECONDS = 0.1
IDLE_SECONDS = 10


def work() -> None:
    logging.basicConfig(level=logging.WARNING)
    if hasattr(os, "nice"):
        os.nice(4)  # Typing comes first, but a busy machine must not starve the parser.
    home = Home.from_environment()
    store = Store(home)
    start_trainer(store)
    queue = Queue(home, store, Parser())
    queue.wake()
    threading.Thread(target=_end_when_idle, args=(queue, store), daemon=True).start()
    consumer = queue.huey.create_consumer(
        periodic=False, initial_delay=POLL_SECONDS, max_delay=POLL_SECONDS
    )
    consumer.run()


def _end_when_idle(queue: Queue, store: Store) -> None:
    while True:
        time.sleep(1)
        if queue.idle_since and time.monotonic() - queue.idle_since > IDLE_SECONDS:
            with store.reading() as session:
                if next_active(session) is None:
                    os._exit(0)


if __name__ == "__main__":
    end_with_parent()
    work()
