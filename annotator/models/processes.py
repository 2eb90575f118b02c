"""Child processes that end with their parent, and keeping a worker alive."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

from annotator.home import Home

_POLL_SECONDS = 0.1


def run_child(home: Home, module: str, *arguments: str) -> int:
    """Run a module in a child process, with a pipe for it to watch. Returns its exit status."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    environment = os.environ | home.environment()
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as child:
        while child.poll() is None:  # On Windows, Ctrl+C cannot interrupt `wait`.
            time.sleep(_POLL_SECONDS)
        return child.returncode


def end_with_parent() -> None:
    """Make this child process exit as soon as the pipe from its parent closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows, loading NumPy touches standard input, and would wait for ever behind the read.
    pipe = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    threading.Thread(target=_await_closing, args=(pipe,), daemon=True).start()


def _await_closing(pipe: int) -> None:
    # Unbuffered, since a child that ends by itself would wait for a buffer's lock.
    while os.read(pipe, 1):
        pass
    os._exit(0)


RESTART_SECONDS = 2
ONE_OF_MANY = "--one-of-many"


def start_worker(home: Home) -> None:
    """Start the server's own worker, in the background."""
    threading.Thread(target=supervise, args=(home,), daemon=True).start()


def supervise(home: Home, *arguments: str) -> None:
    """Run a worker, and another whenever it ends."""
    while True:
        if run_child(home, "annotator.models.worker", *arguments) != 0:
            time.sleep(RESTART_SECONDS)
