"""A Python program kept running in a child process, which can be timed out and restarted.

A request is one line. An answer is a line with a length, and then that many bytes.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, cast


class ChildProcess:
    """Runs Python with `arguments`, from the first request on. Threads may share it."""

    def __init__(self, *arguments: str, timeout: float) -> None:
        self._command = [sys.executable, "-P", *arguments]
        self._timeout = timeout
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._parent = os.getpid()

    def ask(self, request: bytes) -> bytes:
        """Send a request. Raises ChildProcessError if the child ends, or takes too long."""
        if self._parent != os.getpid():  # A fork must not share its parent's pipes.
            self._lock, self._child, self._parent = threading.Lock(), None, os.getpid()
        with self._lock:
            child = self._running_child()
            deadline = threading.Timer(self._timeout, child.kill)
            deadline.start()
            try:
                return _exchange(child, request)
            except BaseException as error:
                self._stop()  # Or its answer would be taken for the next request's.
                if isinstance(error, OSError | EOFError):
                    raise ChildProcessError from error
                raise
            finally:
                deadline.cancel()

    def kill(self) -> None:
        """End the child at once. A request that another thread waits for fails."""
        if child := self._child:
            child.kill()

    def close(self) -> None:
        with self._lock:
            self._stop()

    def _running_child(self) -> subprocess.Popen[bytes]:
        if self._child is None or self._child.poll() is not None:
            self._stop()
            pipe = subprocess.PIPE
            self._child = subprocess.Popen(
                self._command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
        return self._child

    def _stop(self) -> None:
        if self._child:
            self._child.kill()
            with suppress(OSError), self._child:
                self._child = None


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> bytes:
    requests, answers = cast("IO[bytes]", child.stdin), cast("IO[bytes]", child.stdout)
    requests.write(request + b"\n")
    requests.flush()
    length = answers.readline()
    answer = answers.read(int(length or 0))
    if not length or len(answer) < int(length):
        raise EOFError
    return answer
