"""Graphviz, kept running in a child process that can be timed out and restarted.

A request is a line of JSON. An answer is a line with a length, and then that many bytes.
"""

import json
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, cast

from parser_backend.problem import InputError

TIMEOUT_SECONDS = 10.0


class Renderer:
    """Runs Graphviz in a child process, started on first use. Threads may share it."""

    def __init__(self, timeout: float = TIMEOUT_SECONDS) -> None:
        self._timeout = timeout
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None

    def render(self, dot: str, engine: str, output: str) -> bytes:
        request = json.dumps([dot, engine, output]).encode() + b"\n"
        with self._lock:
            child = self._running_child()
            deadline = threading.Timer(self._timeout, child.kill)
            deadline.start()
            try:
                return _exchange(child, request)
            except (OSError, EOFError) as error:
                self._stop()
                raise InputError("Graphviz could not lay out this graph in time") from error
            finally:
                deadline.cancel()

    def close(self) -> None:
        with self._lock:
            self._stop()

    def _running_child(self) -> subprocess.Popen[bytes]:
        if self._child is None or self._child.poll() is not None:
            self._stop()
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "parser_backend.drawing.graphviz_child"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        return self._child

    def _stop(self) -> None:
        if self._child:
            self._child.kill()
            with suppress(OSError), self._child:
                self._child = None


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> bytes:
    requests, answers = cast("IO[bytes]", child.stdin), cast("IO[bytes]", child.stdout)
    requests.write(request)
    requests.flush()
    length = answers.readline()
    answer = answers.read(int(length or 0))
    if not length or len(answer) < int(length):
        raise EOFError
    return answer
