"""The best set of spans of which no two cross, by CKY.

`gains[start, stop]` is what the span of words from `start` up to `stop` adds to a tree's score.
"""

from collections.abc import Iterable

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask

Span = tuple[int, int]


def best_spans(gains: Floats) -> list[Span]:
    """The spans that gain something, in the order in which their brackets open.

    >>> gains = np.zeros((4, 4))
    >>> gains[0, 3], gains[0, 2], gains[1, 3] = 1, 2, 3
    >>> best_spans(gains)
    [(0, 3), (1, 3)]
    """
    gains = np.triu(np.maximum(gains, 0), 1)
    starts, stops = np.nonzero(gains)
    wanted = list(zip(starts.tolist(), stops.tolist(), strict=True))
    # A confident model wants no two spans that cross, and then there is nothing to search.
    if len(wanted) < 2 * len(gains) and not crossing(wanted, len(gains) - 1)[starts, stops].any():
        return sorted(wanted, key=lambda span: (span[0], -span[1]))
    return [span for span in _best_binary_tree(gains) if gains[span] > 0]


def crossing(spans: Iterable[Span], length: int) -> Mask:
    """Which spans of a sentence of this length cross any of these, laid out as gains are."""
    crossed = np.zeros((length + 1, length + 1), dtype=np.bool_)
    for start, stop in spans:
        crossed[:start, start + 1 : stop] = crossed[start + 1 : stop, stop + 1 :] = True
    return crossed


def _best_binary_tree(gains: Floats) -> list[Span]:
    """All spans of one width are filled at once, from charts by start and by stop, and by width."""
    length = len(gains) - 1
    by_start, by_stop = np.zeros_like(gains), np.zeros_like(gains)
    left_widths = np.zeros(gains.shape, dtype=np.int64)
    for width in range(1, length + 1):
        count, best = length - width + 1, gains.diagonal(width)
        if width > 1:
            splits = by_start[:count, 1:width] + by_stop[width:, width - 1 : 0 : -1]
            left_widths[:count, width] = splits.argmax(axis=1) + 1
            best = best + splits.max(axis=1)
        by_start[:count, width] = by_stop[width:, width] = best
    spans, waiting = [], [(0, length)]
    while waiting:
        start, stop = waiting.pop()
        spans.append((start, stop))
        if left := int(left_widths[start, stop - start]):
            waiting += [(start + left, stop), (start, start + left)]
    return spans
