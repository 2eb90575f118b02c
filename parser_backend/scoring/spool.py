"""A list that keeps only its start in memory."""

import pickle
from array import array
from collections.abc import Iterator, Sequence
from tempfile import SpooledTemporaryFile
from typing import Any, TypeVar

T = TypeVar("T")

MOST_IN_MEMORY = 2000


class Spool(Sequence[T]):
    """Values by number. Those after the first few are pickled into a temporary file.

    >>> from contextlib import closing
    >>> with closing(Spool[int]()) as squares:
    ...     for n in range(3000):
    ...         squares.append(n * n)
    ...     squares[3], squares[2500], len(squares)
    (9, 6250000, 3000)
    """

    def __init__(self) -> None:
        self._first: list[T] = []
        self._file = SpooledTemporaryFile(1)  # noqa: SIM115
        self._ends = array("q", [0])

    def append(self, value: T) -> None:
        if len(self._first) < MOST_IN_MEMORY:
            self._first.append(value)
        else:
            self._file.seek(self._ends[-1])
            self._ends.append(self._ends[-1] + self._file.write(pickle.dumps(value)))

    def __len__(self) -> int:
        return len(self._first) + len(self._ends) - 1

    def __iter__(self) -> Iterator[T]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        number = range(len(self))[index]
        if isinstance(number, range):
            return [self[n] for n in number]
        if (place := number - len(self._first)) < 0:
            return self._first[number]
        self._file.seek(self._ends[place])
        return pickle.loads(self._file.read(self._ends[place + 1] - self._ends[place]))

    def close(self) -> None:
        self._file.close()
