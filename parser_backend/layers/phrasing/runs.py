"""Runs of neighbouring words."""

from collections.abc import Iterable
from typing import NamedTuple


class Span(NamedTuple):
    """The words from `first` to `last`, both included.

    An imported span may cut through a word: it then leaves out `skip` characters at the start of
    its first word, and `trim` at the end of its last.
    """

    first: int
    last: int
    skip: int = 0
    trim: int = 0

    @property
    def words(self) -> range:
        return range(self.first, self.last + 1)


def words_of(spans: Iterable[Span]) -> tuple[int, ...]:
    return tuple(sorted({word for span in spans for word in span.words}))


def spans_of(words: Iterable[int]) -> tuple[Span, ...]:
    """
    >>> [span[:2] for span in spans_of([4, 1, 2])]
    [(1, 2), (4, 4)]
    """
    return merged(Span(word, word) for word in words)


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The spans in order, with those that share a word or touch made one."""
    runs: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.first, span.skip)):
        run = runs[-1] if runs else None
        if run and span.first <= run.last + (not run.trim and not span.skip):
            end = max(run, span, key=lambda span: (span.last, -span.trim))
            runs[-1] = run._replace(last=end.last, trim=end.trim)
        else:
            runs.append(span)
    return tuple(runs)
