"""Overlapping windows over a text that is too long for the encoder to read at once."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple


class Window(NamedTuple):
    """The words that the encoder reads, and those among them whose states are kept."""

    read: range
    kept: range


def windows(lengths: Sequence[int], size: int) -> Iterator[Window]:
    """Cover words of the given lengths with windows of at most `size` pieces.

    Each word is kept exactly once, from a window that shows it context on both sides.

    >>> list(windows([1] * 10, size=16))
    [Window(read=range(0, 10), kept=range(0, 10))]
    >>> for window in windows([1] * 20, size=16):
    ...     print(window)
    Window(read=range(0, 16), kept=range(0, 14))
    Window(read=range(12, 20), kept=range(14, 20))
    """
    margin = size // 8
    offsets = [0, *accumulate(lengths)]
    done = 0
    while True:
        start = bisect_left(offsets, offsets[done] - margin)
        stop = bisect_right(offsets, offsets[start] + size) - 1
        if stop >= len(lengths):
            yield Window(range(start, len(lengths)), range(done, len(lengths)))
            return
        reliable = max(done + 1, bisect_right(offsets, offsets[stop] - margin) - 1)
        yield Window(range(start, max(stop, reliable)), range(done, reliable))
        done = reliable
