"""The process that runs the queue's tasks. It ends when its standard input does."""

import logging
import os
import signal
import sys
import threading

from annotator.home import Home
from annotator.jobs.queue import Queue
from annotator.store.engine import Store
from parser_backend.pipeline import Parser

POLL_SECONDS = 0.1


def work() -> None:
    logging.basicConfig(level=logging.WARNING)
    if hasattr(os, "nice"):
        os.nice(10)  # Typing comes first.
    home = Home.from_environment()
    queue = Queue(home, Store(home), Parser())
    queue.wake()
    consumer = queue.huey.create_consumer(
        periodic=False, initial_delay=POLL_SECONDS, max_delay=POLL_SECONDS
    )
    consumer.run()


def _end_with_parent() -> None:
    """The pipe closes however the server ends. A batch in hand is simply done again."""
    sys.stdin.buffer.read()
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    work()
