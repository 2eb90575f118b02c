"""The treebank's enhanced graphs, without their empty nodes."""

from collections.abc import Container, Sequence
from pathlib import Path
from random import Random

from parser_backend.item import Item
from parser_backend.layers.ud.enhanced import read_deps
from parser_backend.layers.ud.prediction.enhanced import (
    ARCS,
    LABELS,
    MARKERS,
    UNMARKED,
    without_marker,
)
from parser_backend.layers.ud.value import BLANK, Row
from parser_backend.training.data.corpora import Corpora
from parser_backend.training.data.example import Example, Target, graph_targets

_MARKER_WEIGHT = 0.3
"""The tree nearly always says which the marker is, so this head need not trouble the encoder."""


class EnhancedTeacher:
    def __init__(self, data: Path, corpora: Corpora) -> None:
        self._relations = {row.deprel for item in corpora.treebank.train for row in _rows(item)}

    def targets(self, item: Item) -> dict[str, Target]:
        return enhanced_targets(_rows(item), self._relations)

    def examples(self, random: Random) -> list[Example]:
        return []

    def dev(self) -> list[Example]:
        return []


def enhanced_targets(rows: Sequence[Row], basic_relations: Container[str]) -> dict[str, Target]:
    """There are none unless every word has its DEPS."""
    if any(row.deps == BLANK for row in rows):
        return {}
    arcs, markers = {}, [UNMARKED] * len(rows)
    for word, row in enumerate(rows, 1):
        for head, label in read_deps(row.deps).edges:
            bare = without_marker(label, basic_relations)
            if not head.rank and head.number <= len(rows):
                arcs[head.number, word] = bare
            if bare != label and (head.number == row.head or markers[word - 1] == UNMARKED):
                markers[word - 1] = label
    return graph_targets(ARCS, LABELS, arcs) | {MARKERS: Target(markers, weight=_MARKER_WEIGHT)}


def _rows(item: Item) -> tuple[Row, ...]:
    annotation = item.annotation("ud")
    return annotation.value.words if annotation else ()
