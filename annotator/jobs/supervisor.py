"""Keeping a worker process alive for as long as the server runs."""

import os
import subprocess
import sys
import threading
import time

from annotator.home import Home

RESTART_SECONDS = 2


def start_worker(home: Home) -> None:
    """The worker holds a pipe from this process, and ends when that closes."""
    threading.Thread(target=_supervise, args=(home,), daemon=True).start()


def _supervise(home: Home) -> None:
    command = [sys.executable, "-P", "-m", "annotator.jobs.worker"]
    environment = os.environ | home.environment()
    while True:
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as worker:
            worker.wait()
        time.sleep(RESTART_SECONDS)
