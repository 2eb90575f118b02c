"""Stages from other packages, found by entry point, and the models of known libraries.

Each runs in a process of its own, since only a process can be stopped when it hangs.
"""

import os
import signal
import subprocess
import sys
import time
import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from importlib.metadata import entry_points
from threading import Lock, Timer
from typing import IO, cast

import msgspec

from parser_backend.pipeline.adapters import library_of
from parser_backend.pipeline.adapters.stage import AdapterStage
from parser_backend.pipeline.external import (
    LARGEST_ANSWER,
    TOO_LARGE,
    USUAL_SECONDS,
    Backend,
    BackendError,
    ExternalStage,
    StallError,
    decode,
)
from parser_backend.pipeline.plugin_process import GROUP, Declaration, PluginRequest
from parser_backend.pipeline.stages import PipelineStage
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Json, Sentence

SECONDS_TO_START = 120


class Plugin(Backend):
    """A parser from another package, run in a process of its own.

    Safe to share between threads. Its process starts on first use, and again after a stall.
    """

    def __init__(self, name: str, seconds: float = USUAL_SECONDS) -> None:
        super().__init__(name, seconds)
        self._lock = Lock()
        self._process: _Process | None = None

    @cached_property
    def declaration(self) -> Declaration:
        check_available(self.name)
        try:
            with self._lock:
                return self._running().declaration
        except BackendError as error:
            raise InputError(f"the plug-in `{self.name}` {error}") from error

    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        request = PluginRequest(
            product,
            [(sentence.text, sentence.tokens, sentence.id) for sentence in sentences],
            [dict(each) for each in given],
        )
        with self._lock:
            return self._running().reply(msgspec.json.encode(request) + b"\n", self.seconds)

    def _running(self) -> "_Process":
        if self._process is None or not self._process.alive:
            self._process = _Process(self.name)
        return self._process


def installed_plugins() -> list[str]:
    """The names of the installed plug-ins. None of them is imported."""
    return sorted(entry_points(group=GROUP).names)


def check_available(name: str) -> None:
    """Raise InputError unless the plug-in, or the library that its name starts with, is there."""
    if library := library_of(name):
        if not library.is_installed:
            raise InputError(
                f"{library.title} is not installed: run `pip install {library.package}`"
            )
    elif not (known := installed_plugins()):
        raise InputError(f"there is no plug-in `{name}`, nor is any other installed")
    elif name not in known:
        raise unknown_name("plug-in", name, known)


def plugin_stages(plugins: Iterable[Plugin], keep: bool = False) -> dict[str, PipelineStage]:
    """The plug-ins' stages, by what they provide."""
    stages: dict[str, PipelineStage] = {}
    for plugin in plugins:
        kind = AdapterStage if library_of(plugin.name) else ExternalStage
        for provides in plugin.declaration.products:
            if rival := stages.get(provides):
                both = f"`{rival.name}` and `{plugin.name}`"
                raise InputError(f"the plug-ins {both} both provide `{provides}`: choose one")
            stages[provides] = kind(plugin, provides, plugin.declaration.requires, keep)
    return stages


class _Process:
    """A plug-in's process. It sends its declaration, and then a line of JSON for each request."""

    def __init__(self, plugin: str) -> None:
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "parser_backend.pipeline.plugin_process", plugin],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
        )
        self._end = weakref.finalize(self, _end, self._child)
        try:
            self.declaration = decode(self.reply(b"", SECONDS_TO_START), Declaration)
        except BackendError as error:
            self._end()
            raise StallError(f"cannot be loaded: it {error}") from error

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def reply(self, request: bytes, seconds: float) -> bytes:
        requests, answers = (cast("IO[bytes]", p) for p in (self._child.stdin, self._child.stdout))
        deadline, answer = time.monotonic() + seconds, b""
        alarm = Timer(seconds, _kill, [self._child])
        alarm.start()
        try:
            with suppress(OSError):
                requests.write(request)
                requests.flush()
                answer = answers.readline(LARGEST_ANSWER)
        finally:
            alarm.cancel()
        if answer.endswith(b"\n"):
            return answer
        late = time.monotonic() >= deadline
        self._end()
        if len(answer) == LARGEST_ANSWER:
            raise StallError(TOO_LARGE)
        raise StallError(f"gave no answer within {seconds:g} s" if late else "crashed")


def _kill(child: subprocess.Popen[bytes]) -> None:
    """Kill a process, with any programs that it has started."""
    if child.returncode is not None:
        return
    with suppress(OSError):
        if sys.platform == "win32":
            child.kill()
        else:
            os.killpg(child.pid, signal.SIGKILL)


def _end(child: subprocess.Popen[bytes]) -> None:
    _kill(child)
    with suppress(OSError), child:
        pass
