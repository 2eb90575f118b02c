"""The process that parses and starts trainings. It ends when its standard input does."""

import logging
import os

from annotator.home import Home
from annotator.jobs.lifeline import end_with_parent
from annotator.jobs.queue import Queue
from annotator.jobs.trainer import start_trainer
from annotator.store.engine import Store
from parser_backend.pipeline import Parser

POLL_SECONDS = 0.1


def work() -> None:
    logging.basicConfig(level=logging.WARNING)
    if hasattr(os, "nice"):
        os.nice(4)  # Typing comes first, but a busy machine must not starve the parser.
    home = Home.from_environment()
    store = Store(home)
    start_trainer(store)
    queue = Queue(home, store, Parser())
    queue.wake()
    consumer = queue.huey.create_consumer(
        periodic=False, initial_delay=POLL_SECONDS, max_delay=POLL_SECONDS
    )
    consumer.run()


if __name__ == "__main__":
    end_with_parent()
    work()
