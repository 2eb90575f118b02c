"""Graphviz, kept running in a child process that can be timed out and restarted."""

import json
from pathlib import Path

from parser_backend.child_process import ChildProcess
from parser_backend.problem import InputError

TIMEOUT_SECONDS = 10.0
_SCRIPT = Path(__file__).with_name("graphviz_child.py")
"""As a module, it would load the library too."""


class Renderer:
    """Runs Graphviz in a child process, started on first use. Threads may share it."""

    def __init__(self, timeout: float = TIMEOUT_SECONDS) -> None:
        self._child = ChildProcess(str(_SCRIPT), timeout=timeout)

    def render(self, dot: str, engine: str, output: str) -> bytes:
        try:
            return self._child.ask(json.dumps([dot, engine, output]).encode())
        except ChildProcessError as error:
            raise InputError("Graphviz could not lay out this graph in time") from error

    def close(self) -> None:
        self._child.close()
