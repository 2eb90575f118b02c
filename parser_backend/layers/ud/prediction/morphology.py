"""Tags and features from the model's scores.

UPOS, XPOS and features are predicted as one label, so they always make a reading that the
treebank has. A second head scores UPOS alone, and the two are multiplied.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask, log_softmax
from parser_backend.layers.ud.value import BLANK, Row, feature
from parser_backend.model.network import Scores

_UPOS_WEIGHT = 0.5


class MorphologyReading(NamedTuple):
    upos: str
    xpos: str
    feats: str


class MorphologyInventory:
    """The UPOS, XPOS and feature combinations that a model knows, in the order of its columns."""

    def __init__(self, labels: Sequence[str], upos_labels: Sequence[str]) -> None:
        self.readings = [MorphologyReading(*label.split(" ")) for label in labels]
        self.columns = dict(
            zip(MorphologyReading._fields, zip(*self.readings, strict=True), strict=True)
        )
        self.upos_columns = np.array([upos_labels.index(each.upos) for each in self.readings])
        self.word_classes: dict[str, list[int]] = {}
        for column, reading in enumerate(self.readings):
            self.word_classes.setdefault(word_class(reading), []).append(column)

    def fitting(self, row: Row) -> Mask:
        """The readings that agree with a row, on as many of its columns as any can."""
        fits = np.ones(len(self.readings), dtype=np.bool_)
        for column, values in self.columns.items():
            narrowed = fits & (np.array(values) == getattr(row, column))
            if getattr(row, column) != BLANK and narrowed.any():
                fits = narrowed
        return fits


def word_class(reading: MorphologyReading | Row) -> str:
    """Return a reading's UPOS and `ExtPos`, which are all that the guidelines depend on."""
    return f"{reading.upos} {feature(reading.feats, 'ExtPos')}"


def reading_scores(scores: Scores, fixed: Sequence[Row]) -> tuple[MorphologyInventory, Floats]:
    """The log probability of each reading for each word, given the columns that are fixed."""
    said = {n: row for n, row in enumerate(fixed) if {row.upos, row.xpos, row.feats} != {BLANK}}
    inventory, readings = scores.shared("readings", lambda: _unconstrained(scores))
    if said:
        readings = readings.copy()
        for word, row in said.items():
            readings[word] = log_softmax(np.where(inventory.fitting(row), readings[word], -np.inf))
    return inventory, readings


def _unconstrained(scores: Scores) -> tuple[MorphologyInventory, Floats]:
    joint, upos = scores.word_labels("ud.morphology"), scores.word_labels("ud.upos")
    inventory = _inventory(joint.labels, upos.labels)
    combined = joint.scores + (_UPOS_WEIGHT * upos.scores).take(inventory.upos_columns, axis=1)
    readings = log_softmax(combined)
    readings.flags.writeable = False
    return inventory, readings


_inventory = cache(MorphologyInventory)
