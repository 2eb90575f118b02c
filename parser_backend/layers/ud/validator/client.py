"""Asking the validator's process, which is started when it is first needed."""

import atexit
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from parser_backend.child_process import ChildProcess
from parser_backend.problem import InputError, Rule

PROCESS = ChildProcess(str(Path(__file__).with_name("child.py")), timeout=30)
atexit.register(PROCESS.close)

_treebanks = count()


class Incident(NamedTuple):
    """What the validator reports. It is on the first of `lines`, and concerns the others too."""

    rule: Rule
    topic: str
    message: str
    lines: Sequence[int]


def validate_sentence(lines: Sequence[str], language: str, level: int) -> list[Incident]:
    """Validate a sentence by itself. Raises InputError if the validator does not answer."""
    return _ask(language, level, [*lines, ""], len(lines) + 1, None)


def validate_treebank(
    lines: Iterable[str], language: str, level: int
) -> Iterator[tuple[dict[int, str], list[Incident]]]:
    """Yield each sentence's lines by number with its incidents, and last those of the whole."""
    treebank, number = next(_treebanks), 0
    try:
        for block in _sentences(lines):
            number = max(block)
            yield block, _ask(language, level, list(block.values()), number, treebank)
        yield {}, _ask(language, level, [], number, treebank)
    except GeneratorExit:
        with suppress(InputError):  # The end frees the treebank's state.
            _ask(language, level, [], number, treebank)
        raise


def _sentences(lines: Iterable[str]) -> Iterator[dict[int, str]]:
    block: dict[int, str] = {}
    for number, line in enumerate(lines, 1):
        block[number] = line
        if not line.strip():
            yield block
            block = {}
    if block:
        yield block


def _ask(
    language: str, level: int, lines: Sequence[str], last_line: int, treebank: int | None
) -> list[Incident]:
    try:
        answer = PROCESS.ask(json.dumps([language, level, lines, last_line, treebank]).encode())
    except ChildProcessError as error:
        raise InputError("UD's validator did not answer, so its rules are not checked") from error
    return [Incident(Rule(*each[:3]), *each[3:]) for each in json.loads(answer)]
