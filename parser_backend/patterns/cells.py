"""A large table in one text, of which only a few columns are wanted."""

import numpy as np


class Cells:
    r"""Making a string of every cell would take longer than all the matching.

    >>> cells = Cells("1\tnaïve\n2\t猫\n", width=2)
    >>> cells.column(0), cells.column(1)
    (['1', '2'], ['naïve', '猫'])
    """

    def __init__(self, lines: str, width: int) -> None:
        self._bytes = np.frombuffer(lines.encode().replace(b"\n", b"\t"), np.uint8)
        self._ends = np.concatenate([[-1], np.flatnonzero(self._bytes == ord("\t"))])
        self._width = width
        self._columns: dict[int, list[str]] = {}

    def column(self, number: int) -> list[str]:
        if number not in self._columns:
            ends = self._ends[number + 1 :: self._width]
            lengths = ends - self._ends[number : -1 : self._width]
            places = np.repeat(ends + 1 - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
            self._columns[number] = self._bytes[places].tobytes().decode().split("\t")[:-1]
        return self._columns[number]
