"""`annotator serve` and `annotator worker`, run as a user runs them."""

import os
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

from annotator.home import Home


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


class Server:
    def __init__(
        self, home: Home, *options: str, open_files: tuple[int, int] | None = None
    ) -> None:
        self.home, self.options = home, options
        self._limit = open_files and partial(resource.setrlimit, resource.RLIMIT_NOFILE, open_files)
        self.port = 0
        self.start()

    def start(self) -> None:
        """On the same port as before, if there was one."""
        command = [
            sys.executable,
            "-m",
            "annotator",
            "serve",
            "--no-browser",
            f"--port={self.port}",
            *self.options,
        ]
        environment = os.environ | self.home.environment()
        self.process = subprocess.Popen(
            command, env=environment, stderr=subprocess.PIPE, text=True, preexec_fn=self._limit
        )
        assert self.process.stderr
        greeting = self.process.stderr.readline()
        found = re.search(r"(http://127.0.0.1:(\d+))/", greeting)
        assert found, greeting + self.process.stderr.read()
        self.url, self.port = found[1], int(found[2])

    @contextmanager
    def files_limited_to(self, size):
        """To the server, this is a full disk."""
        usual = resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (size, usual[1]))
        yield
        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, usual)

    def kill(self) -> str:
        """Returns what it logged. The pipe closes only once its children have ended too."""
        self.process.kill()
        return self.process.communicate(timeout=30)[1]


def _hear_ctrl_c() -> None:
    """A shell's background job ignores it, and so would all that the tests start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class WorkerCommand:
    def __init__(self, home: Home) -> None:
        command = [sys.executable, "-m", "annotator", "worker"]
        environment = os.environ | home.environment()
        self.process = subprocess.Popen(
            command, env=environment, stderr=subprocess.PIPE, text=True, preexec_fn=_hear_ctrl_c
        )

    kill = Server.kill
