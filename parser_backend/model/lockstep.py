"""Batching the calls of code that is written for one sentence.

Each sentence's work runs in a greenlet, which pauses when it needs a head. Once all have paused,
the head runs for all of them in one call. So a layer has one decoder, for keystrokes and for files.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from greenlet import getcurrent, greenlet
from numpy.typing import NDArray

T = TypeVar("T")
Scalar = TypeVar("Scalar", bound=np.generic)

WORDS_PER_BATCH = 400
"""For heads: enough to spread the cost of a call, and few enough for arrays to stay cached."""


class _Task(greenlet):  # type: ignore[misc]
    pass


def batched(run: Callable[..., Sequence[T]], request: object, *arguments: Hashable) -> T:
    """Give the answer to a request, from `run(*arguments, requests)`.

    In `in_lockstep`, the other requests are those of the tasks that call for the same `run` and
    `arguments`. Hold no lock over this call: that includes Python 3.11's `cached_property`.
    """
    task = getcurrent()
    if isinstance(task, _Task) and task.parent is not None:
        answer: T = task.parent.switch((run, *arguments), request)
        return answer
    return run(*arguments, [request])[0]


def in_lockstep(work: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
    """Do `work` on each item, sharing their `batched` calls. An exception ends them all.

    >>> def with_count(requests):
    ...     return [f"{request} of {len(requests)}" for request in requests]
    >>> in_lockstep(lambda item: item and batched(with_count, item), ["a", "", "b"])
    ['a of 2', '', 'b of 2']
    """
    tasks = [_Task(work) for _ in items]
    results: dict[int, T] = {}
    waiting: dict[tuple[Any, ...], dict[int, object]] = {}
    answers = dict(enumerate(items))
    try:
        while True:
            for number, answer in answers.items():
                outcome = tasks[number].switch(answer)
                if tasks[number].dead:
                    results[number] = outcome
                else:
                    waiting.setdefault(outcome[0], {})[number] = outcome[1]
            if not waiting:
                return [results[number] for number in range(len(items))]
            # Going by the majority leaves a task that skipped a step waiting for the others.
            call = max(waiting, key=lambda call: len(waiting[call]))
            requests, (run, *arguments) = waiting.pop(call), call
            answers = dict(zip(requests, run(*arguments, [*requests.values()]), strict=True))
    finally:
        for task in filter(None, tasks):
            task.throw()


def similar_sizes(sizes: Sequence[int], most: int, spread: float = np.inf) -> Iterator[list[int]]:
    """Group the indices of inputs, so that a group holds at most `most` once it is padded.

    A group's largest is at most `spread` times its smallest.

    >>> list(similar_sizes([5, 2, 9, 2], most=10)), list(similar_sizes([5, 2, 9, 2], 99, spread=1))
    ([[1, 3], [0], [2]], [[1, 3], [0], [2]])
    """
    group: list[int] = []
    for index in sorted(range(len(sizes)), key=sizes.__getitem__):
        size = sizes[index]
        if group and ((len(group) + 1) * size > most or size > spread * sizes[group[0]]):
            yield group
            group = []
        group.append(index)
    if group:
        yield group


def joined(arrays: Sequence[NDArray[Scalar]], least: Mapping[int, int] = {}) -> NDArray[Scalar]:
    """Join arrays along their first axis. Pad the others with zeros, to the longest or to `least`.

    >>> joined([np.array([[7]]), np.array([[8, 9]])]).tolist()
    [[7, 0], [8, 9]]
    """
    shapes = {array.shape[1:] for array in arrays}
    if len(shapes) == 1 and not least:
        return np.concatenate(arrays) if len(arrays) > 1 else arrays[0]
    longest = enumerate(map(max, zip(*shapes, strict=True)), 1)
    shape = (max(size, least.get(axis, 0)) for axis, size in longest)
    whole = np.zeros((sum(map(len, arrays)), *shape), dtype=arrays[0].dtype)
    start = 0
    for array in arrays:
        whole[(slice(start, start := start + len(array)), *map(slice, array.shape[1:]))] = array
    return whole


def joined_inputs(requests: Sequence[Mapping[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    return {name: joined([each[name] for each in requests]) for name in requests[0]}


def parted(whole: NDArray[Scalar], sizes: Sequence[int]) -> list[NDArray[Scalar]]:
    """Cut an array along its first axis, into parts of these sizes."""
    stop = 0
    return [whole[stop : (stop := stop + size)] for size in sizes]


def starts_of(sizes: Sequence[int]) -> NDArray[np.int64]:
    """Where each part starts, if parts of these sizes are joined."""
    return np.cumsum([0, *sizes[:-1]], dtype=np.int64)
