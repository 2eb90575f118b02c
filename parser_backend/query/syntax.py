"""The syntax tree of a query, whether it was written in Grew's language or in PENMAN."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from parser_backend.query.limits import Deadline
from parser_backend.query.scanner import Expression, Name

LABEL = "label"
NUMBER = "__id__"
METADATA = "meta"
ENHANCED = "E:"
IS_ENHANCED = "enhanced"
MEASURES = ("length", "delta")

_SIGNS = {"1": "", "2": ":", "subsem": "$", "deep": "@", "type": "/"}
_PARTS = re.compile(r"([^:$@/]*)(?::([^$@/]*))?(?:\$([^@/]*))?(?:@([^/]*))?(?:/(.*))?", re.DOTALL)
LABEL_FEATURES = (LABEL, *_SIGNS, IS_ENHANCED)


def label_features(label: str) -> dict[str, str]:
    """Split an edge's label into Grew's features, for UD and SUD alike.

    >>> label_features("E:comp:aux@tense")
    {'1': 'comp', '2': 'aux', 'deep': 'tense', 'enhanced': 'yes', 'label': 'E:comp:aux@tense'}
    """
    parts = _PARTS.match(label.removeprefix(ENHANCED))
    features = dict(zip(_SIGNS, parts.groups() if parts else (), strict=False))
    features |= {IS_ENHANCED: "yes" * label.startswith(ENHANCED), LABEL: label}
    return {name: value for name, value in features.items() if value}


def label_of(features: Mapping[str, str]) -> str:
    """Build an edge's label from Grew's features.

    >>> label_of({"deep": "expl", "1": "subj"})
    'subj@expl'
    """
    parts = (sign + features[name] for name, sign in _SIGNS.items() if features.get(name))
    return ENHANCED * (features.get(IS_ENHANCED) == "yes") + "".join(parts)


class Test(NamedTuple):
    """A test of one feature.

    With neither values nor expressions, it asks only whether the feature is there.

    `otherwise` decides for a node that lacks the feature: `ExtPos=ADV/upos=ADV`.
    """

    feature: str
    values: frozenset[str] = frozenset()
    expressions: tuple[Expression, ...] = ()
    negated: bool = False
    otherwise: "Test | None" = None

    @property
    def literals(self) -> frozenset[str]:
        """The values of which the feature must have one, if they can be listed."""
        return frozenset() if self.negated or self.expressions or self.otherwise else self.values

    @property
    def names_enhanced(self) -> bool:
        """Whether a test of an edge speaks of the enhanced graph."""
        if self.feature == IS_ENHANCED:
            return bool(self.values or self.expressions) or not self.negated
        written = (*self.values, *(each.compiled.pattern for each in self.expressions))
        return self.feature == LABEL and any(ENHANCED in label for label in written)

    def chain(self) -> Iterator["Test"]:
        yield self
        yield from self.otherwise.chain() if self.otherwise else ()

    def admits(self, value: str | None, deadline: Deadline) -> bool:
        if not self.values and not self.expressions:
            return (value is None) == self.negated
        if value is None:
            return False
        fits = self._fits(value, deadline)
        if not (fits or value.isascii()) and (composed := normalize("NFC", value)) != value:
            fits = self._fits(composed, deadline)
        return fits != self.negated

    def _fits(self, value: str, deadline: Deadline) -> bool:
        return value in self.values or any(e.covers(value, deadline) for e in self.expressions)


class Feature(NamedTuple):
    """A feature of a node or an edge: `V.lemma`."""

    owner: Name
    name: str


class NodeClause(NamedTuple):
    """A clause that asks for a node, which must pass all the tests of one alternative."""

    node: Name
    alternatives: tuple[tuple[Test, ...], ...]


class EdgeClause(NamedTuple):
    """A clause that asks for an edge.

    An end that is None was written `*`: some such edge is there, and is no part of the match.
    """

    name: Name | None
    head: Name | None
    dependent: Name | None
    tests: tuple[Test, ...] = ()


class OrderClause(NamedTuple):
    """A relation of order or dominance.

    It is `<`, `<<`, `->>` or `~` between nodes, and `><`, `<<` or `<>` with edges.
    """

    left: Name
    operator: str
    right: Name


class Distance(NamedTuple):
    """The distance between two nodes: `delta` has a sign, and `length` has none."""

    measure: str
    left: Name
    right: Name


class Bound(NamedTuple):
    """A clause that compares a distance or a numeric feature with a number."""

    measured: Distance | Feature
    operator: str
    number: float


class FeatureComparison(NamedTuple):
    left: Feature
    operator: str
    right: Feature


class Condition(NamedTuple):
    """A test that is written as `V.lemma = go`, `!V.Tense` or `meta.genre = blog`."""

    owner: Name
    test: Test


class ShapeClause(NamedTuple):
    """A clause about the whole graph, such as `is_projective` or `is_not_projective`."""

    layer: str
    name: str
    wanted: bool


Constraint: TypeAlias = OrderClause | Bound | FeatureComparison | Condition | ShapeClause
Clause: TypeAlias = NodeClause | EdgeClause | Constraint


class ClauseBlock(NamedTuple):
    """A block of clauses. `kind` is `pattern`, `with` or `without`."""

    kind: str
    layer: str
    clauses: tuple[Clause, ...]


class ValuePart(NamedTuple):
    """A part of a new value: some text, or a slice of a feature."""

    source: str | Feature
    start: int | None = None
    stop: int | None = None


class Assign(NamedTuple):
    """A command that sets a feature. With no pieces, it removes the feature."""

    feature: Feature
    pieces: tuple[ValuePart, ...] = ()


class AddEdge(NamedTuple):
    """A command that adds an edge.

    `label` gives features of the label. A `name` from the pattern lends that edge's label.
    """

    head: Name
    dependent: Name
    label: tuple[tuple[str, ValuePart], ...] = ()
    name: Name | None = None


class DeleteEdge(NamedTuple):
    head: Name
    dependent: Name
    label: str = ""


class Delete(NamedTuple):
    """A command that deletes a node, or an edge that has a name."""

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
class ParsedQuery:
    """A query's blocks and commands. `layer` is that of the blocks that name none."""

    text: str
    layer: str
    blocks: list[ClauseBlock] = field(default_factory=list)
    metadata: list[Test] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
