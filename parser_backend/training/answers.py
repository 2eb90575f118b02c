"""Targets as the numbers that a head's scores are held against."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Integers
from parser_backend.model.pieces import pad
from parser_backend.training.examples import Target

NO_ANSWER = -100


class Questions(NamedTuple):
    """What a head needs besides the states, and the right column for each row of its scores."""

    inputs: Sequence[Integers]
    answers: Integers


def pose(
    targets: Sequence[Target], lengths: Sequence[int], columns: Mapping[str, int]
) -> Questions:
    """For one head's targets, on sentences with these numbers of words."""
    kind = targets[0].kind
    if kind == "graph_arcs":
        return Questions((), _adjacency(targets, lengths))
    if kind == "span_labels":
        return _all_spans(targets, lengths, columns)
    if kind == "arcs":
        return Questions((), _parents(targets, unknown=NO_ANSWER))
    labels = pad([_numbered(target, columns) for target in targets], NO_ANSWER)
    if kind == "graph_labels":
        ends = [pad([[arc[end] for arc in t.arcs or ()] for t in targets]) for end in (0, 1)]
        return Questions(ends, labels)
    return Questions([_parents(targets, unknown=0)] if kind == "arc_labels" else (), labels)


def _parents(targets: Sequence[Target], unknown: int) -> Integers:
    rows = [[unknown if each is None else each for each in t.parents or ()] for t in targets]
    return pad(rows, unknown)


def _numbered(target: Target, columns: Mapping[str, int]) -> list[int]:
    return [columns.get(label or "", NO_ANSWER) for label in target.labels or ()]


def _adjacency(targets: Sequence[Target], lengths: Sequence[int]) -> Integers:
    """By sentence, word and parent: 1 for an arc, and 0 for none."""
    answers = np.full((len(targets), max(lengths), max(lengths) + 1), NO_ANSWER, dtype=np.int64)
    for own, target, length in zip(answers, targets, lengths, strict=True):
        own[:length, : length + 1] = 0
        for parent, dependent in target.unknown:
            own[dependent - 1, parent] = NO_ANSWER
        for parent, dependent in target.arcs or ():
            own[dependent - 1, parent] = 1
    return answers


def _all_spans(
    targets: Sequence[Target], lengths: Sequence[int], columns: Mapping[str, int]
) -> Questions:
    """Spans that the target does not list have the first label, which means none."""
    size = max(lengths) + 1
    charts = np.full((len(targets), size, size), NO_ANSWER, dtype=np.int64)
    for chart, target, length in zip(charts, targets, lengths, strict=True):
        chart[:, : length + 1] = 0
        for span in target.unknown:
            chart[span] = NO_ANSWER
        for span, column in zip(target.spans or (), _numbered(target, columns), strict=True):
            chart[span] = column
    starts, stops = np.triu_indices(size, 1)
    ends = [np.tile(places, (len(targets), 1)) for places in (starts + 1, stops)]
    return Questions(ends, charts[:, starts, stops])
