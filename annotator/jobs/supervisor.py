"""Keeping a worker process alive for as long as the command that wants it runs."""

import threading
import time

from annotator.home import Home
from annotator.jobs.lifeline import run_child

RESTART_SECONDS = 2
ONE_OF_MANY = "--one-of-many"


def start_worker(home: Home) -> None:
    """The server's own, in the background."""
    threading.Thread(target=supervise, args=(home,), daemon=True).start()


def supervise(home: Home, *arguments: str) -> None:
    while True:
        if run_child(home, "annotator.jobs.worker", *arguments) != 0:
            time.sleep(RESTART_SECONDS)
