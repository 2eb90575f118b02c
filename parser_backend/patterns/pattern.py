"""A pattern whose names are resolved: each node has its layer, and each edge its ends."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from parser_backend.patterns.dialects import dialect_of
from parser_backend.patterns.grove import KIND
from parser_backend.patterns.scanning import Name, PatternError
from parser_backend.patterns.syntax import (
    ENHANCED,
    AddEdge,
    Assign,
    Block,
    Bound,
    Clause,
    Command,
    Comparison,
    Condition,
    Delete,
    Distance,
    EdgeClause,
    Feature,
    Key,
    NodeClause,
    Relation,
    Request,
    Shift,
    Test,
)

METADATA = "meta"
EDGE_FEATURES = ("label", "1", "2")


class Variable(NamedTuple):
    """A node or an edge of the pattern, on one layer."""

    name: str
    layer: str
    is_edge: bool = False


class Link(NamedTuple):
    """An edge clause, in the direction in which its layer counts the edge."""

    edge: Variable
    head: Variable | None
    dependent: Variable | None
    tests: tuple[Test, ...]
    enhanced: bool


class Check(NamedTuple):
    """A clause that binds nothing, and the variables that its names stand for."""

    clause: Relation | Bound | Comparison | Condition
    variables: tuple[Variable, ...]


@dataclass
class Scope:
    """All the `pattern` blocks, or one that filters. `homes` has each name's first variable.

    A name that comes back in a block of another layer is a further variable, which shares a word
    with the first.
    """

    homes: dict[str, Variable] = field(default_factory=dict)
    nodes: dict[Variable, list[tuple[tuple[Test, ...], ...]]] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


class Pattern:
    """`filters` pairs each `with` or `without` block with whether it has to match."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.scope = self._resolve([b for b in request.blocks if b.kind == "pattern"], {})
        self.filters = [
            (self._resolve([block], self.scope.homes), block.kind == "with")
            for block in request.blocks
            if block.kind != "pattern"
        ]
        blocks = sorted(request.blocks, key=lambda block: block.kind != "pattern")
        named = [each.layer for each in blocks] + [shape.layer for shape in request.shapes]
        self.layers = tuple(dict.fromkeys(named or [request.layer]))
        self.changed_layer = self._check_commands()

    @property
    def needs_words(self) -> bool:
        """Whether it matters which words a node stands for."""
        scopes = [self.scope, *(scope for scope, _ in self.filters)]
        clauses = [check.clause for scope in scopes for check in scope.checks]
        by_place = any(not isinstance(c, Relation) or c.operator != "->>" for c in clauses)
        return by_place or bool(self.request.shapes) or "form" in self.request.text

    def needed(self, feature: str) -> Iterator[frozenset[str]]:
        """Sets of words or of lemmas. Each sentence that matches has one from each set."""
        # An empty node's form is none of the words.
        if feature == "form" and re.search(f"{KIND}|{ENHANCED}|enhanced", self.request.text):
            return
        for variable, test in self._requirements():
            if test.feature == feature and feature in dialect_of(variable.layer).indexed:
                yield test.literals

    def promising(self, layer: str, texts: Mapping[int, str]) -> Mapping[int, str]:
        """Those of a layer's notations that spell out what any match would have to have."""
        dialect = dialect_of(layer)
        for variable, test in self._requirements():
            wanted = dialect.spelled(test, of_edge=variable.is_edge)
            if variable.layer == layer and wanted:
                texts = {n: text for one in wanted for n, text in texts.items() if one in text}
        return texts

    def _requirements(self) -> Iterator[tuple[Variable, Test]]:
        """Tests that list their values, and that something passes in each sentence that matches."""
        for scope in (self.scope, *(scope for scope, wanted in self.filters if wanted)):
            tests = [
                (node, test)
                for node, clauses in scope.nodes.items()
                for alternatives in clauses
                if len(alternatives) == 1
                for test in alternatives[0]
            ]
            tests += ((link.edge, test) for link in scope.links for test in link.tests)
            yield from ((variable, test) for variable, test in tests if test.literals)

    def check_key(self, key: Key, text: str) -> None:
        """`text` is how the key was written."""
        if isinstance(key, Distance):
            for name in (key.left, key.right):
                _known(self.scope, name, text, is_edge=False)
        elif key.owner != METADATA or METADATA in self.scope.homes:
            _feature_of(self.scope, key, text)

    def _resolve(self, blocks: Sequence[Block], outer: dict[str, Variable]) -> Scope:
        scope = Scope(dict(outer))
        clauses = [(clause, block.layer) for block in blocks for clause in block.clauses]
        for clause, layer in sorted(clauses, key=lambda pair: _turn(pair[0])):
            self._add(scope, clause, layer)
        return scope

    def _add(self, scope: Scope, clause: Clause, layer: str) -> None:
        text = self.request.text
        if isinstance(clause, NodeClause):
            scope.nodes[self._node(scope, clause.node, layer)].append(clause.alternatives)
        elif isinstance(clause, EdgeClause):
            scope.links.append(self._link(scope, clause, layer))
        elif isinstance(clause, Relation):
            scope.checks.append(Check(clause, self._related(scope, clause, layer)))
        elif isinstance(clause, Bound):
            ends = (_known(scope, name, text, is_edge=False) for name in clause.distance[1:])
            scope.checks.append(Check(clause, tuple(ends)))
        elif isinstance(clause, Comparison):
            owners = (_feature_of(scope, side, text) for side in (clause.left, clause.right))
            scope.checks.append(Check(clause, tuple(owners)))
        elif (owner := _feature_of(scope, Feature(clause.owner, clause.test[0]), text)).is_edge:
            scope.checks.append(Check(clause, (owner,)))
        else:
            scope.nodes.setdefault(owner, []).append(((clause.test,),))

    def _node(self, scope: Scope, name: Name, layer: str) -> Variable:
        node = Variable(str(name), layer)
        home = scope.homes.setdefault(name, node)
        if home.is_edge:
            _fail(f"`{name}` is an edge, and cannot be a node too", self.request.text, name)
        if node not in scope.nodes and home != node:
            scope.checks.append(Check(Relation(name, "~", name), (home, node)))
        scope.nodes.setdefault(node, [])
        return node

    def _link(self, scope: Scope, clause: EdgeClause, layer: str) -> Link:
        ends = [self._node(scope, end, layer) if end else None for end in clause[1:3]]
        edge = Variable(str(clause.name or f"#{len(scope.homes)}"), layer, is_edge=True)
        if clause.name and clause.name in scope.homes:
            _fail(f"the name `{clause.name}` is already in use", self.request.text, clause.name)
        scope.homes[edge.name] = edge
        tests, reverse = dialect_of(layer).oriented(clause.tests)
        head, dependent = reversed(ends) if reverse else ends
        return Link(edge, head, dependent, tests, clause.enhanced)

    def _related(self, scope: Scope, clause: Relation, layer: str) -> tuple[Variable, ...]:
        names = (clause.left, clause.right)
        if clause.operator == "->>":
            return tuple(self._node(scope, name, layer) for name in names)
        left, right = (scope.homes.get(name) or self._node(scope, name, layer) for name in names)
        allowed = {"><": [(True, True)], "<>": [(True, True)], "<": [(False, False)]}
        allowed |= {"~": [(False, False)], "<<": [(False, False), (False, True), (True, True)]}
        if (left.is_edge, right.is_edge) not in allowed[clause.operator]:
            kinds = " and ".join("an edge" if each.is_edge else "a node" for each in (left, right))
            cause = f"`{clause.operator}` cannot stand between {kinds}"
            _fail(cause, self.request.text, clause.left)
        return left, right

    def _check_commands(self) -> str | None:
        layers = []
        for command in self.request.commands:
            for name, is_edge in _changed_by(command):
                layers.append(_known(self.scope, name, self.request.text, is_edge=is_edge).layer)
                if layers[-1] != layers[0]:
                    cause = f"a rewrite changes one layer, and `{name}` is not on {layers[0]}"
                    _fail(cause, self.request.text, name)
            if isinstance(command, Assign):
                for source in (command.feature, *(piece.source for piece in command.pieces)):
                    if isinstance(source, Feature):
                        _feature_of(self.scope, source, self.request.text)
        return layers[0] if layers else None


def _turn(clause: Clause) -> int:
    """Clauses that bring in names come before those that only use them."""
    return 0 if isinstance(clause, NodeClause | EdgeClause) else 2 - isinstance(clause, Relation)


def _changed_by(command: Command) -> list[tuple[Name, bool | None]]:
    """Each name, and whether it has to be an edge's."""
    if isinstance(command, Assign):
        return [(command.feature.owner, None)]
    if isinstance(command, Delete):
        return [(command.name, command.is_edge)]
    if isinstance(command, Shift):
        return [(command.source, False), (command.target, False)]
    like = [(command.like, True)] if isinstance(command, AddEdge) and command.like else []
    return [(command.head, False), (command.dependent, False), *like]


def _known(scope: Scope, name: Name, text: str, *, is_edge: bool | None = None) -> Variable:
    if name not in scope.homes:
        known = ", ".join(each for each in scope.homes if not each.startswith("#"))
        _fail(f"the pattern has no `{name}`" + (f": it has {known}" if known else ""), text, name)
    if is_edge is not None and scope.homes[name].is_edge != is_edge:
        _fail(f"`{name}` is not {'an edge' if is_edge else 'a node'}", text, name)
    return scope.homes[name]


def _feature_of(scope: Scope, feature: Feature, text: str) -> Variable:
    owner = _known(scope, feature.owner, text)
    if owner.is_edge and feature.name not in EDGE_FEATURES:
        _fail("an edge has only the features `label`, `1` and `2`", text, feature.owner)
    return owner


def _fail(cause: str, text: str, name: Name) -> NoReturn:
    raise PatternError(cause, text, name.offset)
