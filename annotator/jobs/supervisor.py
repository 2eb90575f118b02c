"""Keeping a worker process alive for as long as the server runs."""

import threading
import time

from annotator.home import Home
from annotator.jobs.lifeline import run_child

RESTART_SECONDS = 2


def start_worker(home: Home) -> None:
    threading.Thread(target=_supervise, args=(home,), daemon=True).start()


def _supervise(home: Home) -> None:
    while True:
        if run_child(home, "annotator.jobs.worker") != 0:
            time.sleep(RESTART_SECONDS)
