"""The clauses that bind nothing, as tests of a partial match."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from parser_backend.patterns.grove import Arc, Grove
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.pattern import Check, Variable
from parser_backend.patterns.shapes import cross, extent
from parser_backend.patterns.syntax import ENHANCED, LABEL, Bound, Comparison, Condition, Distance

Row: TypeAlias = tuple[Any, ...]
"""A sentence's number, and then what each variable is bound to: a node's number, or an arc."""

NUMBER = "__id__"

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
    "><": cross,
    "<<": lambda one, other: other[0] <= one[0] and one[1] <= other[1] and one != other,
    "<>": lambda one, other: one[1] <= other[0] or other[1] <= one[0],
}


def part_of_label(label: str, feature: str) -> str | None:
    """
    >>> [part_of_label("E:obl:in", feature) for feature in ("label", "1", "2")]
    ['E:obl:in', 'obl', 'in']
    """
    if feature == LABEL:
        return label
    first, _, second = label.removeprefix(ENHANCED).partition(":")
    return first if feature == "1" else second or None


@dataclass
class Bindings:
    """Reads rows of this `width`. `slots` gives each variable's place in them."""

    groves: Mapping[str, Grove]
    deadline: Deadline
    slots: dict[Variable, int] = field(default_factory=dict)
    width: int = 1

    def feature(self, owner: Variable, name: str) -> Callable[[Row], Any]:
        slot = self.slots[owner]
        if owner.is_edge:
            return lambda row: part_of_label(row[slot][2], name)
        if name == NUMBER:
            return operator.itemgetter(slot)
        column = self.groves[owner.layer].column(name)
        return lambda row: column[row[slot]]

    def distance(self, distance: Distance, *ends: Variable) -> Callable[[Row], int | None]:
        left, right = map(self._words, ends)

        def measured(row: Row) -> int | None:
            if not ((one := left(row)) and (other := right(row))):
                return None
            return other[0] - one[0] if distance.measure == "delta" else abs(other[0] - one[0])

        return measured

    def test(self, check: Check) -> Callable[[Row], bool]:
        clause, variables = check
        if isinstance(clause, Condition):
            value = self.feature(variables[0], clause.test.feature)
            return lambda row: clause.test.admits(value(row), self.deadline)
        if isinstance(clause, Bound):
            distance = self.distance(clause.distance, *variables)
            return _both(distance, lambda _: clause.number, _OPERATORS[clause.operator])
        left, right = variables
        if isinstance(clause, Comparison):
            sides = self.feature(left, clause.left.name), self.feature(right, clause.right.name)
            return _both(*sides, lambda *pair: _OPERATORS[clause.operator](*_comparable(*pair)))
        if clause.operator == "->>":
            above, below = self.slots[left], self.slots[right]
            ancestors = self.groves[left.layer].ancestors
            return lambda row: row[above] in ancestors(row[below])
        if left.is_edge:
            return _both(self._extent(left), self._extent(right), _BETWEEN_EXTENTS[clause.operator])
        if right.is_edge:
            return _both(self._words(left), self._extent(right), _is_within)
        return _both(self._words(left), self._words(right), _BETWEEN_WORDS[clause.operator])

    def _words(self, node: Variable) -> Callable[[Row], tuple[int, ...] | None]:
        slot, words = self.slots[node], self.groves[node.layer].words
        return lambda row: words(row[slot]) or None

    def _extent(self, edge: Variable) -> Callable[[Row], tuple[int, int] | None]:
        slot, grove = self.slots[edge], self.groves[edge.layer]

        def of(row: Row) -> tuple[int, int] | None:
            arc: Arc = row[slot]
            return extent(grove, arc)

        return of


def _both(
    left: Callable[[Row], Any], right: Callable[[Row], Any], holds: Callable[[Any, Any], bool]
) -> Callable[[Row], bool]:
    """Nothing holds of what is not there."""

    def test(row: Row) -> bool:
        one, other = left(row), right(row)
        return one is not None and other is not None and holds(one, other)

    return test


def _is_within(words: tuple[int, ...], ends: tuple[int, int]) -> bool:
    return ends[0] < words[0] and words[-1] < ends[1]


def _comparable(*values: str | int) -> list[tuple[int, str]]:
    """Whole numbers compare as numbers, and all else as text."""
    texts = list(map(str, values))
    numbers = all(text.isdecimal() for text in texts)
    return [(len(text) if numbers else 0, text) for text in texts]
