"""How long something takes."""

import compileall
import time
from collections.abc import Callable
from typing import TypeAlias

import annotator
import parser_backend

Task: TypeAlias = Callable[[], object]


def seconds(task: Task, clock: Callable[[], float] = time.perf_counter) -> float:
    started = clock()
    task()
    return clock() - started


def cpu_seconds(task: Task) -> float:
    """This process's own, which a busy machine disturbs less."""
    return seconds(task, time.process_time)


def compile_to_bytecode() -> None:
    """As pip does when it installs."""
    for package in (annotator, parser_backend):
        compileall.compile_dir(package.__path__[0], quiet=1)
