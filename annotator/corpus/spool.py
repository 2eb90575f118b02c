"""Things that have to wait, kept on disk so that there may be any number."""

import pickle
from collections.abc import Iterator, Sequence
from tempfile import SpooledTemporaryFile
from typing import Generic, TypeVar

T = TypeVar("T")

_MOST_BYTES_IN_MEMORY = 1 << 20


class Spool(Generic[T]):
    """
    >>> spool = Spool[str]()
    >>> spool.add("ab"), spool.add("c"), list(spool), spool.close()
    (None, None, ['a', 'b', 'c'], None)
    """

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        self._additions = 0

    def add(self, things: Sequence[T]) -> None:
        if things:
            pickle.dump(things, self._file)
            self._additions += 1

    def __iter__(self) -> Iterator[T]:
        self._file.seek(0)
        for _ in range(self._additions):
            yield from pickle.load(self._file)

    def close(self) -> None:
        self._file.close()
