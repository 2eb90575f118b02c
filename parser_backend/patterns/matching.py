"""Matching a pattern in the graphs of some sentences."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import filterfalse
from typing import Any, NamedTuple

from parser_backend.patterns.checking import Bindings, Metadata, Row
from parser_backend.patterns.dialects import dialect_of
from parser_backend.patterns.dialects.base import Tie
from parser_backend.patterns.grove import Arc, Grove
from parser_backend.patterns.joining import Budget, Planner, Step
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.pattern import Pattern, Scope, Variable
from parser_backend.sentence import Sentence


class Found(NamedTuple):
    """A node of a layer's graph, under the name that the pattern has for it, if any."""

    name: str
    layer: str
    id: str
    label: str
    words: tuple[int, ...]


class Match(NamedTuple):
    """`edges` pairs each with its layer."""

    nodes: tuple[Found, ...]
    edges: tuple[tuple[str, Tie], ...]

    @property
    def words(self) -> list[int]:
        return sorted({word for node in self.nodes for word in node.words})


class Matcher:
    """`groves` holds the same sentences on each of the pattern's layers.

    >>> from parser_backend.patterns.reading import read_pattern
    >>> pattern = read_pattern("(w / want-* :ARG0 (x / *) :ARG1 (* :ARG0 x))")
    >>> texts = {"amr": "(w / want-01 :ARG0 (c / cat) :ARG1 (s / sleep-01 :ARG0 c))"}
    >>> matcher = Matcher.of(pattern, Sentence("Cats want to sleep"), texts, Deadline(1))
    >>> [[node.label for node in matcher.match(row).nodes] for row in matcher.in_order(0)]
    [['want-01', 'cat', 'sleep-01']]
    """

    def __init__(
        self, pattern: Pattern, groves: Mapping[str, Grove], deadline: Deadline, metadata: Metadata
    ) -> None:
        self.pattern, self.groves, self._budget = pattern, groves, Budget(deadline)
        self.bindings = Bindings(groves, deadline, metadata, pattern.with_empty)
        self._steps = Planner(pattern, pattern.scope, self.bindings, self._budget).plan()
        for scope, wanted in pattern.filters:
            keep: Callable[..., Iterable[Row]] = filter if wanted else filterfalse
            self._steps.append(partial(keep, self.extends(scope)))

    @classmethod
    def of(
        cls,
        pattern: Pattern,
        sentence: Sentence,
        texts: Mapping[str, str],
        deadline: Deadline,
        metadata: Mapping[str, str] | None = None,
    ) -> "Matcher":
        """For one sentence, from its notation on each layer."""
        groves = {
            name: dialect_of(name).grove([texts[name]], [sentence]) for name in pattern.layers
        }
        return cls(pattern, groves, deadline, lambda _: metadata or {})

    def extends(self, scope: Scope) -> Callable[[Row], bool]:
        """Tests whether a match can be extended by the clauses of a scope that filters."""
        bindings = replace(self.bindings, slots=dict(self.bindings.slots))
        return partial(_extends, Planner(self.pattern, scope, bindings, self._budget).plan())

    def rows(self, sentences: Iterable[int]) -> Iterable[Row]:
        return _run(self._steps, zip(sentences))

    def in_order(self, sentence: int) -> list[Row]:
        """One sentence's matches, in an order that no other sentence has a part in."""
        slots = [self.bindings.slots[variable] for variable in self._variables]
        return sorted(self.rows([sentence]), key=lambda row: [row[slot] for slot in slots])

    def bound(self, row: Row, name: str) -> Any:
        return row[self.bindings.slots[self.pattern.scope.homes[name]]]

    def match(self, row: Row) -> Match:
        bound = [(variable, row[self.bindings.slots[variable]]) for variable in self._variables]
        return Match(
            tuple(self._found(v, node) for v, node in bound if not v.is_edge),
            tuple((v.layer, self.tie(v.layer, arc)) for v, arc in bound if v.is_edge),
        )

    def tie(self, layer: str, arc: Arc) -> Tie:
        return Tie(self.groves[layer].id(arc[0]), self.groves[layer].id(arc[1]), *arc[2:])

    @property
    def _variables(self) -> list[Variable]:
        scope = self.pattern.scope
        return [*scope.nodes, *(link.edge for link in scope.links if link.head and link.dependent)]

    def _found(self, variable: Variable, node: int) -> Found:
        grove = self.groves[variable.layer]
        name = "" if variable.name.startswith("#") else variable.name
        words = tuple(word for word in grove.words(node) if word >= 0)
        label = grove.column("label")[node] or "root"
        return Found(name, variable.layer, grove.id(node), label, words)


def _run(steps: Sequence[Step], rows: Iterable[Row]) -> Iterable[Row]:
    for step in steps:
        rows = step(rows)
    return rows


def _extends(steps: Sequence[Step], row: Row) -> bool:
    return any(_run(steps, (row,)))
