"""The dashboard: what each finished annotation took, summed by person and layer, also as CSV."""

import csv
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cache
from io import StringIO
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import exists
from sqlalchemy.orm import Session

from annotator.corpus.iteration import walk
from annotator.plots import Axis, Histogram, Lines, Series, quantile
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions
from annotator.store.tables import Author, AuthorKind, Corpus, Revision, State, StoredSentence
from annotator.workbench.differences import paired_graphs
from parser_backend.formats.csv import guard
from parser_backend.layers import get_layer, in_usual_order
from parser_backend.sentence import Sentence

# What one person's finished annotation of one sentence took, and how it came out.


LONGEST_IMPORTED_SECONDS = 1000
"""An imported record that took longer is taken to include a break."""

_LAST_PLAUSIBLE_TIME = datetime(2200, 1, 1, tzinfo=UTC).timestamp()


@dataclass(frozen=True)
class EffortFilter:
    """Which work the dashboard counts. Days are in UTC, inclusive, and go by the first finish."""

    layers: Sequence[str]
    author_id: int | None = None
    since: date | None = None
    until: date | None = None

    def covers(self, time: datetime | None) -> bool:
        if time is None:
            return not (self.since or self.until)
        return (self.since or date.min) <= time.date() <= (self.until or date.max)


@dataclass(frozen=True)
class Effort:
    """The time and the changes that one finished annotation took.

    A `correction` replaced someone else's finished annotation. A file may not say when.

    Of the `decisions` that the parser's proposal or this annotation makes, `changed` differ.
    """

    sentence: StoredSentence
    layer: str
    author: Author
    finished_at: datetime | None
    tokens: int
    seconds: float | None
    imported_time: bool
    correction: bool
    commitment: float | None
    changed: int
    decisions: int


def efforts_in(
    session: Session, corpus: Corpus, scope: EffortFilter
) -> Iterator[tuple[float, list[Effort]]]:
    """Yield the efforts a chunk at a time, with the share of the corpus that has been read."""
    finished = exists().where(
        Revision.sentence_id == StoredSentence.id,
        Revision.layer.in_(scope.layers),
        Revision.state == State.DONE,
    )
    if scope.author_id is not None:
        finished = finished.where(Revision.author_id == scope.author_id)
    for progress, rows, versions in walk(session, corpus, scope.layers, finished):
        histories = ((row, versions[row.id, layer]) for row in rows for layer in scope.layers)
        yield progress.share, [effort for pair in histories for effort in _efforts(*pair, scope)]


def imported_seconds(details: Mapping[str, Any]) -> float | None:
    """Return the seconds from GFL-Web's first analysis to its first submission.

    >>> imported_seconds({"analyzed": [100, 120], "submitted": [130, 900]})
    30
    """
    analysed, submitted = (_first_time(details, key) for key in ("analyzed", "submitted"))
    if analysed is None or submitted is None:
        return None
    return submitted - analysed if 0 <= submitted - analysed <= LONGEST_IMPORTED_SECONDS else None


def _efforts(row: StoredSentence, versions: Versions, scope: EffortFilter) -> Iterator[Effort]:
    for author_id, done in versions.in_force().items():
        if scope.author_id not in {None, author_id}:
            continue
        own = [revision for revision in versions.revisions if revision.author_id == author_id]
        first = next(r for r in own if r.state is State.DONE and not r.conflict)
        finished_at = _finished_at(first)
        if not scope.covers(finished_at):
            continue
        # What is carried over to the second half of a split sentence repeats the record's times.
        imported = imported_seconds(first.details or {}) if first.parent_id is None else None
        measured = _active_seconds(own)
        yield Effort(
            row,
            done.layer,
            done.author,
            finished_at,
            len(first.tokenisation.tokens),
            imported if measured is None else measured,
            measured is None and imported is not None,
            bool(first.supersedes),
            _commitment(done),
            *((0, 0) if first.supersedes else _changes(done, versions)),
        )


def _first_time(details: Mapping[str, Any], key: str) -> float | None:
    """Return the earliest plausible time under a key, where a file may hold anything."""
    given = details.get(key)
    times: list[Any] = given if isinstance(given, list) else [given]
    numbers = (time for time in times if type(time) in {int, float})
    return min((time for time in numbers if 0 < time < _LAST_PLAUSIBLE_TIME), default=None)


def _finished_at(revision: Revision) -> datetime | None:
    if revision.author.kind is not AuthorKind.IMPORTED:
        return revision.created_at.replace(tzinfo=UTC)
    submitted = _first_time(revision.details or {}, "submitted")
    return None if submitted is None else datetime.fromtimestamp(submitted, UTC)


def _active_seconds(own: Sequence[Revision]) -> float | None:
    """Add up the edit sessions' times. A session's later saves include its earlier ones."""
    edit_sessions = defaultdict[str | int, float](float)
    for revision in own:
        if revision.seconds is not None:
            key = revision.sitting or revision.id
            edit_sessions[key] = max(edit_sessions[key], revision.seconds)
    return sum(edit_sessions.values()) if edit_sessions else None


@cache
def _measures_commitment(name: str) -> bool:
    layer, sentence = get_layer(name), Sentence.from_forms(["word"])
    return "commitment" in layer.editor().measures(layer.empty(sentence), sentence)


def _commitment(done: Revision) -> float | None:
    if not _measures_commitment(done.layer):
        return None
    sentence = unpack_tokenisation(done.tokenisation)
    editor = get_layer(done.layer).editor()
    found = editor.measures(value_of(done, sentence), sentence)["commitment"]
    return found if isinstance(found, float) else None


def _changes(done: Revision, versions: Versions) -> tuple[int, int]:
    prediction = next((r for r in versions.revisions if r.id == done.prediction_id), None)
    if not prediction or prediction.tokenisation_id != done.tokenisation_id:
        return 0, 0
    sentence = unpack_tokenisation(done.tokenisation)
    proposed, finished = value_of(prediction, sentence), value_of(done, sentence)
    if proposed is None:
        return 0, 0
    graphs = paired_graphs(get_layer(done.layer), proposed, finished, sentence)
    before, after = (graph.decisions() for graph in graphs)
    slots = before.keys() | after.keys()
    return sum(before.get(slot) != after.get(slot) for slot in slots), len(slots)


_POINTS_PER_LINE = 400


class DashboardPerson(NamedTuple):
    name: str
    author_id: int


@dataclass
class Totals:
    """Sums of efforts. `durations` counts the timed annotations by their seconds, to a tenth."""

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
    """Sums efforts by layer, person and time, without keeping them."""

    def __init__(self) -> None:
        self.overall = Totals()
        self.layers = defaultdict[str, Totals](Totals)
        self.has_imported_times = False
        self.undated = 0
        self._people = defaultdict[str, defaultdict[DashboardPerson, Totals]](
            lambda: defaultdict(Totals)
        )
        self._minutes = defaultdict[str, Counter[int]](Counter)

    def add(self, efforts: Iterable[Effort]) -> None:
        for effort in efforts:
            layer, person = effort.layer, DashboardPerson(effort.author.name, effort.author.id)
            for totals in (self.overall, self.layers[layer], self._people[layer][person]):
                totals.add(effort)
            if effort.finished_at is None:
                self.undated += 1
            else:
                self._minutes[layer][int(effort.finished_at.timestamp()) // 60] += 1
            self.has_imported_times |= effort.imported_time

    def people(self, layer: str) -> list[tuple[DashboardPerson, Totals]]:
        """List each person's totals on a layer, those who finished most first."""
        return sorted(self._people[layer].items(), key=lambda pair: (-pair[1].annotations, pair[0]))

    def headcount(self) -> int:
        return len({person for people in self._people.values() for person in people})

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
    intervals = Counter[int]()
    for minute, count in minutes.items():
        intervals[minute - (minute - first) % width] += count
    totals, total = {first: 0}, 0
    for start, count in sorted(intervals.items()):
        totals[start] = total
        total += count
        totals[min(start + width, end)] = total
    return [(60 * minute, reached) for minute, reached in (totals | {end: total}).items()]


# The dashboard as CSV. A figure that does not exist is an empty cell.


Row: TypeAlias = Sequence[str | float | None]


def _people(efforts: Iterable[Effort]) -> Iterator[Row]:
    yield (
        *("person", "layer", "annotations", "corrections", "tokens", "timed_annotations"),
        *("seconds", "median_seconds", "tokens_per_hour", "commitment", "share_changed"),
    )
    board = Dashboard()
    board.add(efforts)
    for layer in in_usual_order(board.layers):
        for person, sums in board.people(layer):
            yield (
                *(person.name, layer, sums.annotations, sums.corrections, sums.tokens, sums.timed),
                sums.seconds if sums.timed else None,
                *(sums.median_seconds, sums.tokens_per_hour, sums.commitment, sums.share_changed),
            )


def _days(efforts: Iterable[Effort]) -> Iterator[Row]:
    yield "day", "person", "layer", "annotations"
    counts = Counter(
        (f"{e.finished_at:%Y-%m-%d}" if e.finished_at else "", e.author.name, e.layer)
        for e in efforts
    )
    for key, count in sorted(counts.items()):
        yield *key, count


def _annotations(efforts: Iterable[Effort]) -> Iterator[Row]:
    yield (
        *("sentence", "layer", "person", "finished_at", "correction", "tokens", "seconds"),
        *("commitment", "share_changed"),
    )
    for effort in efforts:
        yield (
            *(effort.sentence.key, effort.layer, effort.author.name),
            effort.finished_at.isoformat(timespec="seconds") if effort.finished_at else None,
            *(int(effort.correction), effort.tokens, effort.seconds, effort.commitment),
            effort.changed / effort.decisions if effort.decisions else None,
        )


SHEETS: Mapping[str, Callable[[Iterable[Effort]], Iterator[Row]]] = {
    "people": _people,
    "days": _days,
    "annotations": _annotations,
}


def csv_line(row: Row) -> str:
    r"""
    >>> csv_line(["=1+1", "a,b", None, 2 / 3, 7])
    '\'=1+1,"a,b",,0.6667,7\n'
    """
    line = StringIO()
    csv.writer(line).writerow(map(_cell, row))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _cell(value: str | float | None) -> str | float | None:
    if isinstance(value, str):
        return guard(value)
    return None if value is None else round(value, 4)
