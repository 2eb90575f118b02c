"""Asking the validator's process, which is started when it is first needed."""

import atexit
import json
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain, count, islice
from pathlib import Path
from typing import NamedTuple

from parser_backend.child_process import ChildProcess
from parser_backend.problem import InputError, Rule

PROCESS = ChildProcess(str(Path(__file__).with_name("child.py")), timeout=30)
atexit.register(PROCESS.close)

_SENTENCES_AT_ONCE = 25
"""Few, since a keystroke may be waiting for the same process."""
_treebanks = count()


class Incident(NamedTuple):
    """What the validator reports. It is on the first of `lines`, and concerns the others too."""

    rule: Rule
    topic: str
    message: str
    lines: Sequence[int]


def validate_sentence(lines: Sequence[str], language: str, level: int) -> list[Incident]:
    """Validate a sentence by itself. Raises InputError if the validator does not answer."""
    return _ask(language, level, None, [dict(enumerate([*lines, ""], 1))])[0]


def validate_treebank(
    lines: Iterable[str], language: str, level: int
) -> Iterator[tuple[dict[int, str], list[Incident]]]:
    """Yield each sentence's lines by number with its incidents, and last those of the whole.

    The next lines are read while the validator works.
    """
    ask = partial(_ask, language, level, next(_treebanks))
    blocks: Iterator[dict[int, str]] = chain(_sentences(lines), [{}])
    with ThreadPoolExecutor(1) as asking:
        batch = list(islice(blocks, _SENTENCES_AT_ONCE))
        try:
            while batch:
                answer = asking.submit(ask, batch)
                following = list(islice(blocks, _SENTENCES_AT_ONCE))
                yield from zip(batch, answer.result(), strict=True)
                batch = following
        finally:
            if batch:
                asking.submit(ask, [{}])  # The end frees the treebank's state.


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
    language: str, level: int, treebank: int | None, blocks: Sequence[dict[int, str]]
) -> list[list[Incident]]:
    """Validate sentences, each given as its lines by number. An empty one ends the treebank."""
    sentences = [(list(block.values()), max(block, default=0)) for block in blocks]
    try:
        answer = PROCESS.ask(json.dumps([language, level, treebank, sentences]).encode())
    except ChildProcessError as error:
        raise InputError("UD's validator did not answer, so its rules are not checked") from error
    return [[Incident(Rule(*each[:3]), *each[3:]) for each in own] for own in json.loads(answer)]
