"""Running a function on a stream of chunks, on all cores, with the order kept.

The calling process does its share, so a short stream starts no other. Unlike the standard library's
pools, this one outlives a killed child, ends its children at once, and never imports `__main__`.
"""

import logging
import os
import pickle
from base64 import b64decode, b64encode
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from queue import Empty, SimpleQueue
from threading import TIMEOUT_MAX, Thread
from typing import IO, Generic, TypeVar

from annotator.cores import further_processes
from parser_backend.child_process import ChildProcess
from parser_backend.model.threads import rare_garbage_collection

logger = logging.getLogger(__name__)

C = TypeVar("C")
R = TypeVar("R")

_AHEAD = 3
"""Chunks for each process that are read ahead of the one whose result is due."""


def in_processes(
    work: Callable[[C], R],
    chunks: Iterable[C],
    *,
    chunks_per_process: int = 4,
    here: Callable[[C], R] | None = None,
) -> Iterator[R]:
    """Yield `work(chunk)` for each chunk, in order. Only the caller's thread reads `chunks`.

    `work`, the chunks and the results are pickled. Each child gets `work` once, so it can keep
    what it loads. This process calls `here` in its place, if given.

    A child is started for every `chunks_per_process`, which should be some seconds of work.
    A chunk whose child fails or is killed is done again here, so `work` must be safe to repeat.

    >>> list(in_processes(sum, [[1, 2], [3, 4]]))
    [3, 7]
    """
    stream, here = iter(chunks), here or work
    first = list(islice(stream, chunks_per_process))
    stream = chain(first, stream)
    if len(first) < chunks_per_process or not (most := further_processes()):
        yield from map(here, stream)
        return
    pool, due = _Pool(work), deque[_Job[C, R]]()
    try:
        for number, chunk in enumerate(stream, 1):
            due.append(pool.submit(chunk))
            if len(pool.children) < min(most, number // chunks_per_process):
                pool.start_child()
            # Until all have started, the next child's share is read ahead too.
            ahead = (len(pool.children) + 1) * max(_AHEAD, chunks_per_process)
            while due and (due[0].result.done() or len(due) >= ahead):
                yield pool.finish(due.popleft(), here)
        while due:
            yield pool.finish(due.popleft(), here)
    finally:
        pool.close()


@dataclass
class _Job(Generic[C, R]):
    chunk: C
    result: Future[R] = field(default_factory=Future)
    is_lost: bool = False


class _Pool(Generic[C, R]):
    """Child processes, each with a thread that takes jobs from one queue."""

    def __init__(self, work: Callable[[C], R]) -> None:
        self._work = _line(work)
        self._jobs: SimpleQueue[_Job[C, R] | None] = SimpleQueue()
        self.children: list[tuple[ChildProcess, Thread]] = []

    def submit(self, chunk: C) -> _Job[C, R]:
        self._jobs.put(job := _Job[C, R](chunk))
        return job

    def start_child(self) -> None:
        child = ChildProcess("-m", __name__, timeout=TIMEOUT_MAX)
        self.children.append((child, Thread(target=self._feed, args=(child,), daemon=True)))
        self.children[-1][1].start()

    def finish(self, job: _Job[C, R], here: Callable[[C], R]) -> R:
        """Return a job's result. Until it is there, do the jobs that no child has taken."""
        while not job.result.done() and (other := self._take()):
            try:
                other.result.set_result(here(other.chunk))
            except Exception as error:
                other.result.set_exception(error)
        if job.result.exception() and job.is_lost:
            logger.warning("A child process failed. Its work is done again, with one core less.")
            return here(job.chunk)
        return job.result.result()

    def close(self) -> None:
        while self._take():
            pass
        for _ in self.children:
            self._jobs.put(None)
        for child, thread in self.children:
            while thread.is_alive():  # Its process may only just be starting.
                child.kill()
                thread.join(0.01)

    def _take(self) -> _Job[C, R] | None:
        with suppress(Empty):
            return self._jobs.get_nowait()
        return None

    def _feed(self, child: ChildProcess) -> None:
        """A child that fails is not replaced, since it may have run out of memory."""
        job = None
        try:
            child.ask(self._work)
            while job := self._jobs.get():
                job.result.set_result(pickle.loads(child.ask(_line(job.chunk))))
        except Exception as error:
            if job:
                job.is_lost = True
                job.result.set_exception(error)
        finally:
            child.close()


def _line(value: object) -> bytes:
    return b64encode(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))


def _serve() -> None:
    """Be a child: read the function, and then answer each chunk."""
    # The pipes move aside, from what prints, and from NumPy, which touches stdin on Windows.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lines: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(requests, lines), daemon=True).start()
    work, answer = pickle.loads(b64decode(lines.get())), b""
    while True:
        answers.write(b"%d\n%b" % (len(answer), answer))
        answers.flush()
        answer = pickle.dumps(work(pickle.loads(b64decode(lines.get()))), pickle.HIGHEST_PROTOCOL)


def _listen(requests: IO[bytes], lines: SimpleQueue[bytes]) -> None:
    """Queue the requests. They end when the parent does, and then so does this process."""
    for line in requests:
        lines.put(line)
    os._exit(0)


if __name__ == "__main__":
    try:
        with rare_garbage_collection():
            _serve()
    finally:
        os._exit(1)  # A normal exit would wait for the lock on `requests`.
