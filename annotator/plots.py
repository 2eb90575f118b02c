"""The geometry of plots. `templates/drawing/plots.html` draws them as SVG."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import ceil, floor, log10
from typing import NamedTuple, Self

_MOST_INTERVALS = 5
_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_CLOCK_STEPS = (
    *(minutes * _MINUTE for minutes in (1, 2, 5, 15, 30)),
    *(hours * _HOUR for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY for days in (1, 2, 7, 14, 28, 56, 91, 182, 365)),
)


class Tick(NamedTuple):
    value: float
    label: str


@dataclass(frozen=True)
class Axis:
    """An axis, which runs from its first tick to its last."""

    ticks: Sequence[Tick]

    @classmethod
    def up_to(
        cls, highest: float, write: Callable[[float], str] = "{:,.10g}".format, finest: float = 0
    ) -> Self:
        """Make an axis from zero, in round steps of at least `finest`.

        >>> [tick.label for tick in Axis.up_to(1234).ticks]
        ['0', '500', '1,000', '1,500']
        >>> [tick.label for tick in Axis.up_to(2, finest=1).ticks]
        ['0', '1', '2']
        """
        highest = highest or 1
        step = round_step(max(highest / _MOST_INTERVALS, finest))
        intervals = ceil(round(highest / step, 9))
        return cls([Tick(n * step, write(n * step)) for n in range(intervals + 1)])

    @classmethod
    def of_time(cls, first: float, last: float) -> Self:
        """Make an axis between two times in seconds since 1970, labelled in UTC.

        >>> [tick.label for tick in Axis.of_time(600, 9000).ticks]
        ['1 Jan 00:00', '00:30', '01:00', '01:30', '02:00', '02:30']
        """
        needed = (last - first) / _MOST_INTERVALS
        years = 365 * _DAY * ceil(needed / (365 * _DAY))
        step = next((step for step in _CLOCK_STEPS if step >= needed), years)
        start = floor(first / min(step, _DAY)) * min(step, _DAY)
        times = [start + n * step for n in range(max(1, ceil((last - start) / step)) + 1)]
        return cls([Tick(time, _clock_label(time, step, time == start)) for time in times])

    def share(self, value: float) -> float:
        low, high = self.ticks[0].value, self.ticks[-1].value
        return (value - low) / (high - low)


class Series(NamedTuple):
    name: str
    points: Sequence[tuple[float, float]]


class Column(NamedTuple):
    """A histogram's column, from `low` up to `high`. The last has no upper end."""

    label: str
    size: int
    low: int
    high: int | None


@dataclass(frozen=True)
class Lines:
    series: Sequence[Series]
    across: Axis
    upward: Axis

    def path(self, series: Series, width: int, height: int) -> str:
        """Format a series as SVG's `points`.

        >>> loss = Series("loss", [(0, 2), (0.5, 1)])
        >>> Lines([loss], Axis.up_to(1), Axis.up_to(4)).path(loss, 240, 100)
        '0,50 120,75'
        """
        places = ((self.across.share(x), 1 - self.upward.share(y)) for x, y in series.points)
        return " ".join(f"{round(width * x, 1):g},{round(height * y, 1):g}" for x, y in places)


@dataclass(frozen=True)
class Histogram:
    columns: Sequence[Column]
    upward: Axis

    @classmethod
    def of(cls, counts: Iterable[tuple[int, int]], most_columns: int = 20) -> Self:
        """From whole values with their counts. The last column takes in the far tail.

        >>> [(c.label, c.size) for c in Histogram.of([(1, 90), (5, 99), (70, 1)], 4).columns]
        [('0–1', 90), ('2–3', 0), ('4–5', 99), ('6+', 1)]
        """
        pairs = sorted(counts)
        usual = quantile(pairs, 0.95) or 0
        width = int(round_step(max(1, (usual + 1) / (most_columns - 1))))
        first, last = (pairs[0][0] if pairs else 0) // width, int(usual) // width
        totals = dict.fromkeys(range(first, last + 1), 0)
        for value, count in pairs:
            place = min(value // width, last + 1)
            totals[place] = totals.get(place, 0) + count
        columns = [_column(n * width, width, count, n > last) for n, count in totals.items()]
        return cls(columns, Axis.up_to(max(totals.values()), finest=1))


def quantile(counts: Iterable[tuple[float, int]], share: float) -> float | None:
    """Return a quantile of values with their counts. Between two values, take their mean.

    >>> quantile([(1, 2), (4, 1), (9, 1)], 0.5), quantile([], 0.5)
    (2.5, None)
    """
    pairs = sorted(counts)
    wanted, seen = share * sum(count for _, count in pairs), 0
    for place, (value, count) in enumerate(pairs):
        seen += count
        if seen == wanted and place + 1 < len(pairs):
            return (value + pairs[place + 1][0]) / 2
        if seen >= wanted:
            return value
    return None


def round_step(least: float) -> float:
    """
    >>> round_step(0.3), round_step(20), round_step(60)
    (0.5, 20.0, 100.0)
    """
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _column(low: int, width: int, count: int, is_tail: bool) -> Column:
    if is_tail:
        return Column(f"{low}+", count, low, None)
    return Column(f"{low}–{low + width - 1}" if width > 1 else str(low), count, low, low + width)


def _clock_label(seconds: float, step: int, is_first: bool) -> str:
    time = datetime.fromtimestamp(seconds, UTC)
    day = f"{time.day} {time:%b}"
    if step >= _DAY:
        return f"{day} {time.year}" if is_first or step >= 56 * _DAY else day
    return f"{day} {time:%H:%M}" if is_first or not seconds % _DAY else f"{time:%H:%M}"
