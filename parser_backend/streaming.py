"""A stream of items, worked on a batch at a time by several threads, with its order kept."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Lock

from parser_backend.garbage import give_back_memory, seldom_collecting
from parser_backend.item import Item
from parser_backend.turns import share_turns

# Enough to sort sentences by length with little padding, and few enough to stream.
_CHARACTERS_PER_BATCH = 16_000
_ITEMS_PER_BATCH = 400
_FEW_CHARACTERS = 2000
"""They take too little memory to be worth giving back."""


def in_batches(
    work: Callable[[list[Item]], list[Item]], items: Iterable[Item], threads: int
) -> Iterator[Item]:
    """What `work` makes of each batch. `items` is read only in the caller's thread.

    A thread for each batch does better than sharing out each matrix product: while one decodes in
    Python, the others are in the encoder, and none spins waiting on a busy machine.
    """
    pool = ThreadPoolExecutor(threads, "parser", initializer=share_turns, initargs=(Lock(),))
    begun: deque[Future[list[Item]]] = deque()
    characters = 0
    try:
        for batch in _batches(items):
            characters += sum(len(item.sentence.text) for item in batch)
            begun.append(pool.submit(seldom_collecting()(work), batch))
            # Some wait their turn, so that no thread is idle while the caller reads or writes.
            if len(begun) >= 2 * threads - 1:
                yield from begun.popleft().result()
        while begun:
            yield from begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
        if characters > _FEW_CHARACTERS:
            give_back_memory()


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
