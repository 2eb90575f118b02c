"""How a training tells of its progress."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple, Self, TypeVar

T = TypeVar("T")

_CHUNK = 64


class Point(NamedTuple):
    """Of a learning curve: the loss per word after a `share` of the training."""

    share: float
    training: float
    held_out: float | None


class Watcher:
    """This one is silent. A subclass cancels the training by raising in `advance`."""

    def advance(self, doing: str, share: float) -> None:
        """Called at least once for each batch."""

    def measure(self, layer: str, point: Point) -> None:
        """A point that is not further on than the last one replaces what has been superseded."""

    def note(self, message: str) -> None:
        """Something that was left out or done otherwise than asked."""


@dataclass(frozen=True)
class Progress:
    """A stretch of the whole training, for one of its steps to fill."""

    watcher: Watcher
    start: float = 0.0
    stop: float = 1.0

    def tell(self, doing: str, share: float = 0.0) -> None:
        self.watcher.advance(doing, self.start + share * (self.stop - self.start))

    def split(self, *weights: float) -> list[Self]:
        """
        >>> [(each.start, each.stop) for each in Progress(Watcher(), 0, 0.5).split(1, 3)]
        [(0.0, 0.125), (0.125, 0.5)]
        """
        unit = (self.stop - self.start) / sum(weights)
        edges = (self.start + unit * edge for edge in accumulate(weights, initial=0))
        return [replace(self, start=start, stop=stop) for start, stop in pairwise(edges)]

    def chunks(self, doing: str, things: Sequence[T]) -> Iterator[Sequence[T]]:
        for first in range(0, len(things), _CHUNK):
            self.tell(doing, first / len(things))
            yield things[first : first + _CHUNK]
