"""What a pattern says, whether it was written in Grew's language or in PENMAN."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from parser_backend.patterns.expressions import Expression
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.scanning import Name

LABEL = "label"
ENHANCED = "E:"


class Test(NamedTuple):
    """With neither values nor expressions, it asks only whether the feature is there."""

    feature: str
    values: frozenset[str] = frozenset()
    expressions: tuple[Expression, ...] = ()
    negated: bool = False

    @property
    def literals(self) -> frozenset[str]:
        """The values of which the feature must have one, if they can be listed."""
        return frozenset() if self.negated or self.expressions else self.values

    def admits(self, value: str | None, deadline: Deadline) -> bool:
        if not self.values and not self.expressions:
            return (value is None) == self.negated
        if value is None:
            return False
        fits = value in self.values or any(e.covers(value, deadline) for e in self.expressions)
        return fits != self.negated


class Feature(NamedTuple):
    """Of a node or an edge: `V.lemma`."""

    owner: Name
    name: str


class NodeClause(NamedTuple):
    """The node passes all the tests of one of the alternatives."""

    node: Name
    alternatives: tuple[tuple[Test, ...], ...]


class EdgeClause(NamedTuple):
    """An end that is None was written `*`: some such edge is there, and is no part of the match."""

    name: Name | None
    head: Name | None
    dependent: Name | None
    tests: tuple[Test, ...] = ()
    enhanced: bool = False


class Relation(NamedTuple):
    """`<`, `<<`, `->>` or `~` between nodes; `><`, `<<` or `<>` with edges."""

    left: Name
    operator: str
    right: Name


class Distance(NamedTuple):
    """`delta` has a sign, and `length` has none."""

    measure: str
    left: Name
    right: Name


class Bound(NamedTuple):
    distance: Distance
    operator: str
    number: int


class Comparison(NamedTuple):
    left: Feature
    operator: str
    right: Feature


class Condition(NamedTuple):
    """A test that is written as `V.lemma = go`."""

    owner: Name
    test: Test


Clause: TypeAlias = NodeClause | EdgeClause | Relation | Bound | Comparison | Condition
Key: TypeAlias = Feature | Distance
"""What matches are grouped by."""


class Block(NamedTuple):
    """`kind` is `pattern`, `with` or `without`."""

    kind: str
    layer: str
    clauses: tuple[Clause, ...]


class Shape(NamedTuple):
    """`is_projective` or `is_not_projective`, say."""

    layer: str
    name: str
    wanted: bool


class Piece(NamedTuple):
    """A part of a new value: some text, or a slice of a feature."""

    source: str | Feature
    start: int | None = None
    stop: int | None = None


class Assign(NamedTuple):
    """With no pieces, the feature is removed."""

    feature: Feature
    pieces: tuple[Piece, ...] = ()


class AddEdge(NamedTuple):
    """`like` names the edge whose label it takes."""

    head: Name
    dependent: Name
    label: str = ""
    like: Name | None = None


class DeleteEdge(NamedTuple):
    head: Name
    dependent: Name
    label: str = ""


class Delete(NamedTuple):
    """Of a node, or of an edge that has a name."""

    name: Name
    is_edge: bool


class Shift(NamedTuple):
    """Moves the edges that lead `in` to a node or `out` of it, from or to nodes not matched."""

    directions: tuple[str, ...]
    source: Name
    target: Name
    tests: tuple[Test, ...] = ()


Command: TypeAlias = Assign | AddEdge | DeleteEdge | Delete | Shift


@dataclass
class Request:
    """`layer` is that of the blocks that name none."""

    text: str
    layer: str
    blocks: list[Block] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    metadata: list[Test] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
