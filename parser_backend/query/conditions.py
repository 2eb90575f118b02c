"""Evaluating a pattern's conditions (order, distance, features, shape) on a partial match."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations
from math import isfinite
from typing import Any, TypeAlias
from unicodedata import normalize

from parser_backend.query.graph_batch import Arc, GraphBatch
from parser_backend.query.limits import Deadline
from parser_backend.query.pattern import SENTENCE, Check, PatternNode
from parser_backend.query.syntax import (
    LABEL,
    MEASURES,
    NUMBER,
    Bound,
    Condition,
    Distance,
    FeatureComparison,
    OrderClause,
    ShapeClause,
    label_features,
)

# What can be asked of a sentence's graph as a whole.


def _extent(places: Callable[[int], tuple[int, ...]], arc: Arc) -> tuple[int, int] | None:
    """The first and the last of the two places that an edge joins."""
    head, dependent = places(arc[0]), places(arc[1])
    return (min(head[0], dependent[0]), max(head[0], dependent[0])) if head and dependent else None


def _cross(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def _is_cyclic(graph_batch: GraphBatch, sentence: int) -> bool:
    return any(
        arc[0] in graph_batch.ancestors(arc[0]) for arc in graph_batch.arcs_by_sentence[sentence]
    )


def _is_forest(graph_batch: GraphBatch, sentence: int) -> bool:
    arcs = graph_batch.arcs_by_sentence[sentence]
    return len({arc[1] for arc in arcs}) == len(arcs) and not _is_cyclic(graph_batch, sentence)


def _is_tree(graph_batch: GraphBatch, sentence: int) -> bool:
    """Whether the basic edges form one tree, ignoring empty nodes that none reaches."""
    arcs, kinds = graph_batch.arcs_by_sentence[sentence], graph_batch.column("kind")
    nodes = range(graph_batch.starts[sentence], graph_batch.starts[sentence + 1])
    tops = {node for node in nodes if kinds[node] != "empty"} - {arc[1] for arc in arcs}
    return len(tops) == 1 and _is_forest(graph_batch, sentence)


def _is_projective(graph_batch: GraphBatch, sentence: int) -> bool:
    extents = filter(
        None, (_extent(graph_batch.words, arc) for arc in graph_batch.arcs_by_sentence[sentence])
    )
    return not any(_cross(*pair) for pair in combinations(extents, 2))


SHAPES: dict[str, Callable[[GraphBatch, int], bool]] = {
    "cyclic": _is_cyclic,
    "forest": _is_forest,
    "tree": _is_tree,
    "projective": _is_projective,
}


Row: TypeAlias = tuple[Any, ...]
"""A sentence's number, and then what each variable is bound to: a node's number, or an arc."""
Metadata: TypeAlias = Callable[[int], Mapping[str, str]]
"""A sentence's, by its number."""
Places: TypeAlias = Callable[[int], tuple[int, ...]]

_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BETWEEN_WORDS: dict[str, Callable[[tuple[int, ...], tuple[int, ...]], bool]] = {
    "<": lambda one, other: one[-1] + 1 == other[0],
    "<<": lambda one, other: one[-1] < other[0],
    "~": lambda one, other: not set(one).isdisjoint(other),
}
_BETWEEN_EXTENTS: dict[str, Callable[[tuple[int, int], tuple[int, int]], bool]] = {
    "><": _cross,
    "<<": lambda one, other: other[0] <= one[0] and one[1] <= other[1] and one != other,
    "<>": lambda one, other: one[1] <= other[0] or other[1] <= one[0],
}


@lru_cache(maxsize=4096)
def part_of_label(label: str, feature: str) -> str | None:
    return label if feature == LABEL else label_features(label).get(feature)


@dataclass
class Bindings:
    """The variables of a partial match.

    Reads rows of this `width`. `slots` gives each variable's place in them.

    `with_empty` says that empty nodes have a place in the order of the words.
    """

    graph_batches: Mapping[str, GraphBatch]
    deadline: Deadline
    metadata: Metadata
    with_empty: bool = False
    slots: dict[PatternNode, int] = field(default_factory=lambda: {SENTENCE: 0})
    width: int = 1

    def feature(self, owner: PatternNode, name: str) -> Callable[[Row], str | None]:
        slot = self.slots[owner]
        if owner == SENTENCE:
            return lambda row: self.metadata(row[slot]).get(name)
        graph_batch = self.graph_batches[owner.layer]
        if not owner.is_edge:
            column = graph_batch.column(name)
            return lambda row: column[row[slot]]
        if name == NUMBER:
            return lambda row: _edge_number(graph_batch, row[slot])
        if name not in MEASURES:
            return lambda row: part_of_label(row[slot][2], name)
        places = self.places(owner)[0]
        return lambda row: _distance(name, places(row[slot][0]), places(row[slot][1]))

    def distance(self, distance: Distance, *ends: PatternNode) -> Callable[[Row], str | None]:
        left, right = self.readers(*ends)
        return lambda row: _distance(distance.measure, left(row), right(row))

    def places(self, *variables: PatternNode) -> list[Places]:
        """Make a node-to-positions function for each variable. Layers share only the words."""
        graph_batches = [self.graph_batches[variable.layer] for variable in variables]
        is_whole = self.with_empty and len({variable.layer for variable in variables}) == 1
        return [
            graph_batch.positions if is_whole else graph_batch.words
            for graph_batch in graph_batches
        ]

    def readers(self, *variables: PatternNode) -> list[Callable[[Row], Any]]:
        """Make functions that read a node's positions or an edge's extent, or None, from a row."""
        return list(map(self._reader, variables, self.places(*variables)))

    def test(self, check: Check) -> Callable[[Row], bool]:
        clause, variables = check
        if isinstance(clause, ShapeClause):
            return self._has_shape(clause)
        if isinstance(clause, Condition):
            value = self.feature(variables[0], clause.test.feature)
            return lambda row: clause.test.admits(value(row), self.deadline)
        if isinstance(clause, OrderClause):
            return self._is_related(clause, *variables)
        holds = _OPERATORS[clause.operator]
        if isinstance(clause, Bound):
            if isinstance(clause.measured, Distance):
                measured = self.distance(clause.measured, *variables)
            else:
                measured = self.feature(variables[0], clause.measured.name)
            return _both(lambda row: as_number(measured(row)), lambda _: clause.number, holds)
        assert isinstance(clause, FeatureComparison)
        left, right = map(self.feature, variables, (clause.left.name, clause.right.name))
        if clause.operator in ("=", "<>"):
            return _both(left, right, lambda *pair: holds(*(normalize("NFC", v) for v in pair)))
        return _both(left, right, lambda *pair: holds(*_ordered(*pair)))

    def _has_shape(self, shape: ShapeClause) -> Callable[[Row], bool]:
        graph_batch, deadline = self.graph_batches[shape.layer], self.deadline

        @lru_cache(maxsize=1)
        def has_shape(sentence: int) -> bool:
            deadline.check()
            return SHAPES[shape.name](graph_batch, sentence) == shape.wanted

        return lambda row: has_shape(row[0])

    def _is_related(
        self, relation: OrderClause, left: PatternNode, right: PatternNode
    ) -> Callable[[Row], bool]:
        if relation.operator == "->>":
            above, below = self.slots[left], self.slots[right]
            ancestors = self.graph_batches[left.layer].ancestors
            return lambda row: row[above] in ancestors(row[below])
        one, other = self.readers(left, right)
        if left.is_edge:
            return _both(one, other, _BETWEEN_EXTENTS[relation.operator])
        return _both(one, other, _is_within if right.is_edge else _BETWEEN_WORDS[relation.operator])

    def _reader(self, variable: PatternNode, places: Places) -> Callable[[Row], Any]:
        slot = self.slots[variable]
        if variable.is_edge:
            return lambda row: _extent(places, row[slot])
        return lambda row: places(row[slot]) or None


def _distance(
    measure: str, one: tuple[int, ...] | None, other: tuple[int, ...] | None
) -> str | None:
    if not (one and other):
        return None
    return str(other[0] - one[0] if measure == "delta" else abs(other[0] - one[0]))


def _edge_number(graph_batch: GraphBatch, arc: Arc) -> str:
    """Give an edge a key that puts those of one sentence in some fixed order."""
    start = graph_batch.starts[graph_batch.owners[arc[0]]]
    return f"{arc[0] - start:05}-{arc[1] - start:05}-{arc[2]}"


def _both(
    left: Callable[[Row], Any], right: Callable[[Row], Any], holds: Callable[[Any, Any], bool]
) -> Callable[[Row], bool]:
    """Make a test that compares two values of a row, and fails if either is missing."""

    def test(row: Row) -> bool:
        one, other = left(row), right(row)
        return one is not None and other is not None and holds(one, other)

    return test


def _is_within(words: tuple[int, ...], ends: tuple[int, int]) -> bool:
    return ends[0] < words[0] and words[-1] < ends[1]


def as_number(value: str | None) -> float | None:
    try:
        number = float(value or "")
    except ValueError:
        return None
    return number if isfinite(number) else None


def _ordered(one: str, other: str) -> tuple[Any, Any]:
    """Prepare two values for comparison: as numbers if both are, and else as text."""
    numbers = as_number(one), as_number(other)
    return (one, other) if None in numbers else numbers
