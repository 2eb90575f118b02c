"""Child processes that end when their parent does, however it ends."""

import os
import signal
import subprocess
import sys
import threading

from annotator.home import Home


def run_child(home: Home, module: str, *arguments: str) -> int:
    """Returns its exit status. The child holds a pipe from this process, and watches it."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    environment = os.environ | home.environment()
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as child:
        return child.wait()


def end_with_parent() -> None:
    """For the child. Work in hand is simply done again."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_await_closing, daemon=True).start()


def _await_closing() -> None:
    # Not through `sys.stdin`, whose lock a child that ends by itself would wait for.
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)
