"""The process in which one plug-in runs. It ends when its standard input does."""

import os
import signal
import sys
import traceback
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

import msgspec

from parser_backend.pipeline.adapters import library_of, load_adapter
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

GROUP = "sembank_annotator.stages"


class Declaration(msgspec.Struct):
    """What a stage provides. A library's model provides several layers."""

    provides: str | list[str]
    requires: frozenset[str] = frozenset()

    @property
    def products(self) -> list[str]:
        return [self.provides] if isinstance(self.provides, str) else self.provides


class PluginRequest(msgspec.Struct):
    product: str
    sentences: list[tuple[str, tuple[Token, ...], str | None]]
    given: list[dict[str, Any]]


class _Host:
    def __init__(self, name: str) -> None:
        self._name = name

    def load(self, _line: bytes) -> Declaration:
        if library_of(self._name):
            self._adapter = load_adapter(self._name)
            return Declaration(self._adapter.layers)
        self._stage = entry_points(group=GROUP)[self._name].load()()
        if not callable(getattr(self._stage, "predict", None)):
            raise TypeError("a stage needs the method `predict`")
        declared = msgspec.convert(self._stage, Declaration, from_attributes=True)
        if not isinstance(declared.provides, str):
            raise TypeError("`provides` must be one name")
        return declared

    def predict(self, line: bytes) -> object:
        request = msgspec.json.decode(line, type=PluginRequest)
        sentences = [Sentence(*fields) for fields in request.sentences]
        if library_of(self._name):
            return {"annotations": self._adapter.predict(request.product, sentences)}
        return {"annotations": self._stage.predict(sentences, request.given)}


def serve(name: str) -> None:
    # The pipes move aside, so that the plug-in may print what it likes.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    lines: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(requests, lines), daemon=True).start()
    host = _Host(name)
    _answer(answers, host.load, b"")
    while True:
        _answer(answers, host.predict, lines.get())


def _listen(requests: IO[bytes], lines: SimpleQueue[bytes]) -> None:
    """Queue requests, and exit when they end, so that a hung plug-in cannot outlive its parent."""
    for line in requests:
        lines.put(line)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _answer(answers: IO[bytes], respond: Callable[[bytes], object], line: bytes) -> None:
    try:
        answer = msgspec.json.encode(respond(line))
    except (Exception, SystemExit) as error:
        answer = msgspec.json.encode({"error": _explained(error)})
    answers.write(answer + b"\n")
    answers.flush()


def _explained(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    last = traceback.extract_tb(error.__traceback__)[-1]
    ours = last.filename == __file__ or last.filename.startswith("<")
    place = "" if ours else f" ({Path(last.filename).name}, line {last.lineno})"
    return f"{type(error).__name__}: {error}{place}".encode(errors="replace").decode()


if __name__ == "__main__":
    serve(sys.argv[1])
