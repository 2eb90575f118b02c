"""The dashboard as CSV. A figure that does not exist is an empty cell."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from io import StringIO
from typing import TypeAlias

from annotator.figures.dashboard import Dashboard
from annotator.figures.efforts import Effort
from parser_backend.formats.csv.guarding import guard
from parser_backend.layers import in_usual_order

Row: TypeAlias = Sequence[str | float | None]


def _people(efforts: Iterable[Effort]) -> Iterator[Row]:
    yield (
        *("person", "layer", "annotations", "corrections", "tokens", "timed_annotations"),
        *("seconds", "median_seconds", "tokens_per_hour", "commitment", "share_changed"),
    )
    board = Dashboard()
    board.add(efforts)
    for layer in in_usual_order(board.layers):
        for worker, sums in board.people(layer):
            yield (
                *(worker.name, layer, sums.annotations, sums.corrections, sums.tokens, sums.timed),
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
