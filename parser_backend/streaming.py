"""A stream of items, worked on a batch at a time by several threads, with its order kept."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from parser_backend.item import Item

# Enough to sort sentences by length with little padding, and few enough to stream.
_CHARACTERS_PER_BATCH = 16_000
_ITEMS_PER_BATCH = 400


def in_batches(
    work: Callable[[list[Item]], list[Item]], items: Iterable[Item], threads: int
) -> Iterator[Item]:
    """What `work` makes of each batch. `items` is read only in the caller's thread.

    A thread for each batch does better than sharing out each matrix product: while one decodes in
    Python, the others are in the encoder, and none spins waiting on a busy machine.
    """
    with ThreadPoolExecutor(threads, thread_name_prefix="parser") as pool:
        running: deque[Future[list[Item]]] = deque()
        for batch in _batches(items):
            running.append(pool.submit(work, batch))
            if len(running) >= threads:
                yield from running.popleft().result()
        while running:
            yield from running.popleft().result()


def _batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    characters = 0
    for item in items:
        batch.append(item)
        characters += len(item.sentence.text)
        if characters >= _CHARACTERS_PER_BATCH or len(batch) >= _ITEMS_PER_BATCH:
            yield batch
            batch, characters = [], 0
    if batch:
        yield batch
