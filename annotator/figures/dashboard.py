"""A team's efforts, summed by person and layer."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from annotator.drawing.plots import Axis, Histogram, Lines, Series, quantile
from annotator.figures.efforts import Effort
from parser_backend.layers import get_layer

_POINTS_PER_LINE = 400


class Worker(NamedTuple):
    name: str
    author_id: int


@dataclass
class Totals:
    """`durations` counts the timed annotations by their seconds, to a tenth."""

    annotations: int = 0
    corrections: int = 0
    tokens: int = 0
    timed_tokens: int = 0
    seconds: float = 0
    durations: Counter[float] = field(default_factory=Counter)
    commitments: int = 0
    commitment_sum: float = 0
    changed: int = 0
    decisions: int = 0

    def add(self, effort: Effort) -> None:
        self.annotations += 1
        self.corrections += effort.correction
        self.tokens += effort.tokens
        self.changed += effort.changed
        self.decisions += effort.decisions
        if effort.seconds is not None:
            self.timed_tokens += effort.tokens
            self.seconds += effort.seconds
            self.durations[round(effort.seconds, 1)] += 1
        if effort.commitment is not None:
            self.commitments += 1
            self.commitment_sum += effort.commitment

    @property
    def timed(self) -> int:
        return self.durations.total()

    @property
    def median_seconds(self) -> float | None:
        return quantile(self.durations.items(), 0.5)

    @property
    def tokens_per_hour(self) -> float | None:
        return 3600 * self.timed_tokens / self.seconds if self.seconds else None

    @property
    def commitment(self) -> float | None:
        return self.commitment_sum / self.commitments if self.commitments else None

    @property
    def share_changed(self) -> float | None:
        return self.changed / self.decisions if self.decisions else None


class Dashboard:
    """It holds sums, and none of the efforts themselves."""

    def __init__(self) -> None:
        self.overall = Totals()
        self.layers = defaultdict[str, Totals](Totals)
        self.has_imported_times = False
        self.undated = 0
        self._people = defaultdict[str, defaultdict[Worker, Totals]](lambda: defaultdict(Totals))
        self._minutes = defaultdict[str, Counter[int]](Counter)

    def add(self, efforts: Iterable[Effort]) -> None:
        for effort in efforts:
            layer, worker = effort.layer, Worker(effort.author.name, effort.author.id)
            for totals in (self.overall, self.layers[layer], self._people[layer][worker]):
                totals.add(effort)
            if effort.finished_at is None:
                self.undated += 1
            else:
                self._minutes[layer][int(effort.finished_at.timestamp()) // 60] += 1
            self.has_imported_times |= effort.imported_time

    def people(self, layer: str) -> list[tuple[Worker, Totals]]:
        """Those who have finished most come first."""
        return sorted(self._people[layer].items(), key=lambda pair: (-pair[1].annotations, pair[0]))

    def headcount(self) -> int:
        return len({worker for people in self._people.values() for worker in people})

    def durations(self) -> Histogram:
        return Histogram.of((int(seconds), n) for seconds, n in self.overall.durations.items())

    def progress(self) -> Lines:
        """How many annotations were finished by each time, on each layer. Some must be dated."""
        first = min(min(minutes) for minutes in self._minutes.values())
        end = max(max(minutes) for minutes in self._minutes.values()) + 1
        series = [
            Series(f"{get_layer(layer).title} {minutes.total():,}", _running(minutes, first, end))
            for layer, minutes in self._minutes.items()
        ]
        highest = max(minutes.total() for minutes in self._minutes.values())
        return Lines(series, Axis.of_time(60 * first, 60 * end), Axis.up_to(highest, finest=1))


def _running(minutes: Counter[int], first: int, end: int) -> list[tuple[float, float]]:
    """The running total against seconds, level wherever nothing was finished.

    >>> _running(Counter({0: 2, 3: 1}), 0, 4)
    [(0, 0), (60, 2), (180, 2), (240, 3)]
    """
    width = (end - first) // _POINTS_PER_LINE + 1
    spells = Counter[int]()
    for minute, count in minutes.items():
        spells[minute - (minute - first) % width] += count
    totals, total = {first: 0}, 0
    for start, count in sorted(spells.items()):
        totals[start] = total
        total += count
        totals[min(start + width, end)] = total
    return [(60 * minute, reached) for minute, reached in (totals | {end: total}).items()]
