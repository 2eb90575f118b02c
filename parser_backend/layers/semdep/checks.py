"""Errors and warnings in a semantic dependency graph."""

import re
from collections.abc import Iterator, Sequence

from parser_backend.graph import has_cycle, word_id
from parser_backend.layers.base import (
    Conventions,
)
from parser_backend.layers.gfl.spelling import listed
from parser_backend.layers.semdep.value import (
    UNATTACHED,
    Dependencies,
    SemdepArc,
    label_feature,
)
from parser_backend.problem import Problem, Severity

_NUMBERED_ARGUMENT = re.compile(r"(\w+_)?ARG[0-9]")


def check(value: Dependencies, words: Sequence[str], conventions: Conventions) -> Iterator[Problem]:
    for word, entry in enumerate(value.entries):
        if entry.unattached and word in value.attached:
            message = f"`{words[word]}` is called unattached, but is a top or has an arc"
            yield Problem("error", message, None, (word_id(word),), UNATTACHED, ("",))
        if entry.sense and conventions.forbids("sense", entry.sense):
            message = f"`{entry.sense}` is not among this corpus's senses"
            yield Problem("error", message, None, (word_id(word),), "sense")
    for arcs in value.outgoing.values():
        yield from _check_labels(arcs, words, conventions)
    yield from _check_cycles(value, words)
    if value.arcs and not value.tops:
        yield Problem("warning", "no word is the top yet")


def _check_labels(
    arcs: Sequence[SemdepArc], words: Sequence[str], conventions: Conventions
) -> Iterator[Problem]:
    seen = set()
    for arc in arcs:
        if arc.label == "_":
            yield _at(arc, "error", "`_` cannot be a label: in SDP files it means no arc")
        elif conventions.forbids("label", arc.label):
            yield _at(arc, "error", f"`{arc.label}` is not among this corpus's labels")
        elif arc.label in seen and _NUMBERED_ARGUMENT.fullmatch(arc.label):
            yield _at(arc, "warning", f"`{words[arc.head]}` has an `{arc.label}` already")
        seen.add(arc.label)


def _check_cycles(value: Dependencies, words: Sequence[str]) -> Iterator[Problem]:
    """Warn of cycles, which SemEval's graphs lack. Enhanced UD's relative clauses are exempt."""
    edges = [arc.ends for arc in value.arcs if not arc.label.endswith(":relcl")]
    if not has_cycle(edges):
        return
    import networkx as nx

    graph = nx.DiGraph(edges)
    for cycle in sorted(map(sorted, nx.strongly_connected_components(graph))):
        if len(cycle) > 1:
            message = f"{listed([f'`{words[word]}`' for word in cycle])} make a cycle"
            yield Problem("warning", message, nodes=tuple(map(word_id, cycle)))


def _at(arc: SemdepArc, severity: Severity, message: str) -> Problem:
    return Problem(severity, message, None, (word_id(arc.dependent),), label_feature(arc))
