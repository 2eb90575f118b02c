"""The frame parsers' layout: a copy of the sentence for each instance, with BIOS tags.

FEAT holds the sentence's number. On the target's words, FILLPRED is the unit and PRED the frame.
"""

import re

from parser_backend.formats.base import Output
from parser_backend.formats.conll09.columns import APRED, BLANK, FILLPRED, PRED, Rows
from parser_backend.formats.role_columns import Labelled, cell, elements_of, labelled_spans
from parser_backend.layers.frames.value import Instance, inventory_of
from parser_backend.layers.phrasing.runs import Span, spans_of

OUTSIDE = "O"

_TAG = re.compile(r"O|[BIS]-.+")


def is_tag(text: str) -> bool:
    return bool(_TAG.fullmatch(text))


def fits(rows: Rows) -> bool:
    return len(rows[0]) == APRED + 1 and sum(is_tag(row[APRED]) for row in rows) > len(rows) / 2


def with_whole_unit(row: list[str]) -> list[str]:
    """Where spaces part the cells, they have also parted `give up.v`."""
    if len(row) > APRED + 1 and is_tag(row[-1]):
        return [*row[:FILLPRED], " ".join(row[FILLPRED:-2]), *row[-2:]]
    return row


def read_instance(rows: Rows) -> Instance | None:
    """An `I-` tag that continues nothing starts a span."""
    words = [number for number, row in enumerate(rows) if row[PRED] != BLANK]
    if not words:
        return None
    labelled: list[Labelled] = []
    for number, row in enumerate(rows):
        kind, _, role = row[APRED].partition("-")
        if (
            kind == "I"
            and labelled
            and (labelled[-1][0].last + 1, labelled[-1][1]) == (number, role)
        ):
            labelled[-1] = labelled[-1][0]._replace(last=number), role
        elif role:
            labelled.append((Span(number, number), role))
    unit, frame = (cell(text, BLANK) for text in rows[words[0]][FILLPRED:APRED])
    elements = elements_of(labelled, repeats_continue=inventory_of(frame) == "framenet")
    return Instance(spans_of(words), frame, "" if unit == BLANK else unit, tuple(elements))


def write_instance(instance: Instance | None, length: int, output: Output) -> list[list[str]]:
    """The cells from FILLPRED on."""
    rows = [[BLANK, BLANK, OUTSIDE] for _ in range(length)]
    if instance:
        for word in instance.words:
            rows[word][:2] = cell(instance.unit, BLANK), cell(instance.frame, BLANK)
        for span, role in labelled_spans(instance, (), output):
            for word in span.words:
                rows[word][2] = f"I-{role}"
            rows[span.first][2] = f"{'S' if span.first == span.last else 'B'}-{role}"
    return rows
