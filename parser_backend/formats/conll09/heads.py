"""The shared task's layout: a column for each predicate, with each role on its head word."""

import re
from collections.abc import Sequence

from parser_backend.formats.base import Output
from parser_backend.formats.conll09.columns import APRED, BLANK, HEAD, PRED, Rows
from parser_backend.formats.role_columns import cell, elements_of, labelled_spans
from parser_backend.layers.frames.value import Instance
from parser_backend.layers.phrasing.runs import Span

_SHORT = re.compile(r"^([RC]-)?A(?=[0-9A]$|M-|M$)")
_LONG = re.compile(r"^([RC]-)?ARG(?=[0-9A]$|M-|M$)")


def predicates(rows: Rows) -> list[int]:
    return [number for number, row in enumerate(rows) if row[PRED] != BLANK]


def read_instances(rows: Rows) -> list[Instance]:
    """`A0` and `AM-TMP` become PropBank's `ARG0` and `ARGM-TMP`."""
    found = []
    for column, word in enumerate(predicates(rows), APRED):
        roles = ((n, _SHORT.sub(r"\1ARG", row[column])) for n, row in enumerate(rows))
        elements = elements_of((Span(n, n), role) for n, role in roles if role != BLANK)
        frame = rows[word][PRED]
        found.append(
            Instance((Span(word, word),), frame, frame.rpartition(".")[0], tuple(elements))
        )
    return found


def write_instances(instances: Sequence[Instance], rows: Rows, output: Output) -> list[list[str]]:
    """The cells from FILLPRED on."""
    named: dict[int, Instance] = {}
    for instance in instances:
        named.setdefault(_head(instance.words, rows, output), instance)
    output.left_out.update(["further rolesets of one word"] * (len(instances) - len(named)))
    cells = [[BLANK] * (2 + len(named)) for _ in rows]
    for column, (word, instance) in enumerate(sorted(named.items()), 2):
        cells[word][:2] = "Y", cell(instance.frame, BLANK)
        for span, role in labelled_spans(instance, (), output):
            cells[_head(span.words, rows, output)][column] = _LONG.sub(r"\1A", role)
    return cells


def _head(words: Sequence[int], rows: Rows, output: Output) -> int:
    """The first word whose own head lies outside."""
    if len(words) > 1:
        output.left_out["words of spans besides their heads"] += len(words) - 1
    inside = {str(word + 1) for word in words}
    return next((word for word in words if rows[word][HEAD] not in inside), words[0])
