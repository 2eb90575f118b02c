"""A pattern whose names are resolved: each node has its layer, and each edge its ends."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn
from unicodedata import is_normalized

from parser_backend.query.dialects import dialect_of
from parser_backend.query.graph_batch import KIND
from parser_backend.query.scanner import Name, PatternError
from parser_backend.query.syntax import (
    IS_ENHANCED,
    LABEL_FEATURES,
    MEASURES,
    METADATA,
    NUMBER,
    AddEdge,
    Assign,
    Bound,
    Clause,
    ClauseBlock,
    Command,
    Condition,
    Constraint,
    Delete,
    Distance,
    EdgeClause,
    Feature,
    FeatureComparison,
    NodeClause,
    OrderClause,
    ParsedQuery,
    ShapeClause,
    Shift,
    Test,
)

EDGE_FEATURES = (*LABEL_FEATURES, *MEASURES, NUMBER)


class PatternNode(NamedTuple):
    """A node or an edge of the pattern, on one layer."""

    name: str
    layer: str
    is_edge: bool = False


SENTENCE = PatternNode(METADATA, "")
"""Its features are the metadata."""


class PatternEdge(NamedTuple):
    """An edge clause, in the direction in which its layer counts the edge."""

    edge: PatternNode
    head: PatternNode | None
    dependent: PatternNode | None
    tests: tuple[Test, ...]


class Check(NamedTuple):
    """A clause that binds nothing, and the variables that its names stand for."""

    clause: Constraint
    variables: tuple[PatternNode, ...]


@dataclass
class PatternScope:
    """The variables and clauses of all the `pattern` blocks, or of one `with` or `without` block.

    `homes` has each name's first variable.

    A name that comes back in a block of another layer is a further variable, which shares a word
    with the first. The edges in `enhanced` are looked for in the enhanced graph too.
    """

    homes: dict[str, PatternNode] = field(default_factory=dict)
    nodes: dict[PatternNode, list[tuple[tuple[Test, ...], ...]]] = field(default_factory=dict)
    links: list[PatternEdge] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    enhanced: set[PatternNode] = field(default_factory=set)

    def tests(self, node: PatternNode) -> Iterator[Test]:
        alternatives = (tests for clause in self.nodes.get(node, ()) for tests in clause)
        return (each for tests in alternatives for test in tests for each in test.chain())


class Pattern:
    """A graph pattern, ready to be matched.

    `filters` pairs each `with` or `without` block with whether it has to match.

    `metadata` are tests that each sentence has to pass before it is matched.
    """

    def __init__(self, request: ParsedQuery) -> None:
        self.request, self.metadata = request, list(request.metadata)
        self.scope, self.scopes = PatternScope(), list[PatternScope]()
        self._resolve([block for block in request.blocks if block.kind == "pattern"], self.scope)
        self.filters = [
            (self.extension(block), block.kind == "with")
            for block in request.blocks
            if block.kind != "pattern"
        ]
        blocks = sorted(request.blocks, key=lambda block: block.kind != "pattern")
        # A block that only tests what others have matched needs no annotation of its own.
        used = {node.layer for scope in self.scopes for node in scope.nodes}
        named = [b.layer for b in blocks if b.layer in used or _is_about_graph(b)]
        self.layers = tuple(dict.fromkeys(named or [request.layer]))
        self.changed_layer = self._check_commands()

    @property
    def needs_words(self) -> bool:
        """Whether it matters which words a node stands for."""
        clauses = [check.clause for scope in self.scopes for check in scope.checks]
        by_place = any(not isinstance(c, OrderClause) or c.operator != "->>" for c in clauses)
        return by_place or "form" in self.request.text

    @property
    def needs_metadata(self) -> bool:
        """Whether matching reads the sentences' metadata."""
        return any(SENTENCE in check.variables for scope in self.scopes for check in scope.checks)

    @property
    def with_empty(self) -> bool:
        """Whether it speaks of the enhanced graph, where empty nodes stand among the words."""
        return any(
            scope.enhanced or any(_asks_for("empty", scope, node) for node in scope.nodes)
            for scope in self.scopes
        )

    def extension(self, block: ClauseBlock) -> PatternScope:
        """The scope of a block that tests the matches of the `pattern` blocks."""
        return self._resolve([block], PatternScope(dict(self.scope.homes)))

    def hidden(self, scope: PatternScope, node: PatternNode) -> set[str]:
        """The kinds of node that a variable of this scope is not matched with."""
        kinds = set(dialect_of(node.layer).hidden)
        for each in self._required() if scope is self.scope else [scope]:
            if any(test.feature == KIND for test in each.tests(node)):
                return set()
            kinds -= {kind for kind in kinds if _asks_for(kind, each, node)}
            for link in each.links:
                if link.head == node:
                    kinds.discard("root")
                if link.edge in each.enhanced and node in (link.head, link.dependent):
                    kinds.discard("empty")
        return kinds

    def needed(self, feature: str) -> Iterator[frozenset[str]]:
        """Yield sets of words or lemmas to look up: a matching sentence has one from each."""
        for scope, variable, test in self._requirements():
            # The form of the root, or of an empty node, is none of the words.
            is_word = not (self.with_empty or _asks_for("root", scope, variable))
            is_word &= all(each.feature != KIND for each in scope.tests(variable))
            is_indexed = feature in dialect_of(variable.layer).indexed
            if test.feature == feature and is_indexed and (is_word or feature != "form"):
                yield test.literals

    def promising(self, layer: str, texts: Mapping[int, str]) -> Mapping[int, str]:
        """Prefilter a layer's notations, keeping those with the strings that a match requires."""
        dialect = dialect_of(layer)
        for _, variable, test in self._requirements():
            wanted = dialect.spelled(test, of_edge=variable.is_edge)
            if variable.layer == layer and wanted:
                kept = {n: text for one in wanted for n, text in texts.items() if one in text}
                if not all(map(str.isascii, wanted)):
                    kept |= {n: t for n, t in texts.items() if not is_normalized("NFC", t)}
                texts = kept
        return texts

    def node(self, name: Name) -> PatternNode:
        return _known(self.scope, name, self.request.text, is_edge=False)

    def owner(self, feature: Feature) -> PatternNode:
        """The node, the edge or the sentence that has the feature."""
        return self._owner(self.scope, feature)

    def _required(self) -> list[PatternScope]:
        return [self.scope, *(scope for scope, wanted in self.filters if wanted)]

    def _requirements(self) -> Iterator[tuple[PatternScope, PatternNode, Test]]:
        """Yield the tests with literal values that every matching sentence must pass."""
        for scope in self._required():
            tests = [
                (node, test)
                for node, clauses in scope.nodes.items()
                for alternatives in clauses
                if len(alternatives) == 1
                for test in alternatives[0]
            ]
            tests += ((link.edge, test) for link in scope.links for test in link.tests)
            for variable, test in tests:
                if test.literals and test.feature not in (NUMBER, IS_ENHANCED):
                    yield scope, variable, test

    def _resolve(self, blocks: Sequence[ClauseBlock], scope: PatternScope) -> PatternScope:
        clauses = [(clause, block.layer) for block in blocks for clause in block.clauses]
        for clause, layer in sorted(clauses, key=lambda pair: _turn(pair[0])):
            self._add(scope, clause, layer)
        self.scopes.append(scope)
        return scope

    def _add(self, scope: PatternScope, clause: Clause, layer: str) -> None:
        if isinstance(clause, NodeClause):
            scope.nodes[self._node(scope, clause.node, layer)].append(clause.alternatives)
        elif isinstance(clause, EdgeClause):
            scope.links.append(self._link(scope, clause, layer))
        elif isinstance(clause, ShapeClause):
            scope.checks.append(Check(clause._replace(layer=layer), ()))
        elif isinstance(clause, OrderClause):
            scope.checks.append(Check(clause, self._related(scope, clause, layer)))
        elif isinstance(clause, Condition):
            self._condition(scope, clause)
        else:
            scope.checks.append(Check(clause, self._compared(scope, clause)))

    def _condition(self, scope: PatternScope, clause: Condition) -> None:
        test = clause.test
        owner = self._owner(scope, Feature(clause.owner, test.feature))
        if owner == SENTENCE and scope is self.scope:
            self.metadata.append(test)
        elif owner == SENTENCE or owner.is_edge:
            scope.checks.append(Check(clause, (owner,)))
        else:
            scope.nodes.setdefault(owner, []).append(((test,),))
        if owner.is_edge and test.names_enhanced:
            self._see_enhanced(scope, owner)

    def _compared(
        self, scope: PatternScope, clause: Bound | FeatureComparison
    ) -> tuple[PatternNode, ...]:
        if isinstance(clause, FeatureComparison):
            if clause.right.owner not in (*scope.homes, METADATA):
                cause = f"{_unknown(scope, clause.right.owner)}. Lexicons are not supported"
                _fail(cause, self.request.text, clause.right.owner)
            return self._owner(scope, clause.left), self._owner(scope, clause.right)
        if isinstance(clause.measured, Distance):
            ends = clause.measured[1:]
            return tuple(_known(scope, name, self.request.text, is_edge=False) for name in ends)
        return (self._owner(scope, clause.measured),)

    def _owner(self, scope: PatternScope, feature: Feature) -> PatternNode:
        if feature.owner == METADATA and METADATA not in scope.homes:
            return SENTENCE
        owner = _known(scope, feature.owner, self.request.text)
        if owner.is_edge and feature.name not in EDGE_FEATURES:
            known = ", ".join(f"`{name}`" for name in EDGE_FEATURES)
            cause = f"an edge has no feature `{feature.name}`: it has {known}"
            _fail(cause, self.request.text, feature.owner)
        if owner.is_edge and feature.name == IS_ENHANCED:
            self._see_enhanced(scope, owner)
        return owner

    def _see_enhanced(self, scope: PatternScope, edge: PatternNode) -> None:
        (self.scope if edge in self.scope.homes.values() else scope).enhanced.add(edge)

    def _node(self, scope: PatternScope, name: Name, layer: str) -> PatternNode:
        node = PatternNode(str(name), layer)
        home = scope.homes.setdefault(name, node)
        if home.is_edge:
            _fail(f"`{name}` is an edge, and cannot be a node too", self.request.text, name)
        if node not in scope.nodes and home != node:
            scope.checks.append(Check(OrderClause(name, "~", name), (home, node)))
        scope.nodes.setdefault(node, [])
        return node

    def _link(self, scope: PatternScope, clause: EdgeClause, layer: str) -> PatternEdge:
        ends = [self._node(scope, end, layer) if end else None for end in clause[1:3]]
        edge = PatternNode(str(clause.name or f"#{len(scope.homes)}"), layer, is_edge=True)
        if clause.name and clause.name in scope.homes:
            _fail(f"the name `{clause.name}` is already in use", self.request.text, clause.name)
        scope.homes[edge.name] = edge
        tests, reverse = dialect_of(layer).oriented(clause.tests)
        head, dependent = reversed(ends) if reverse else ends
        if any(test.names_enhanced for test in tests):
            scope.enhanced.add(edge)
        return PatternEdge(edge, head, dependent, tests)

    def _related(
        self, scope: PatternScope, clause: OrderClause, layer: str
    ) -> tuple[PatternNode, ...]:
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
        layers, text, scope = [], self.request.text, PatternScope(dict(self.scope.homes))
        for command in self.request.commands:
            if isinstance(command, AddEdge) and command.name:
                layer = _known(scope, command.head, text).layer
                scope.homes.setdefault(command.name, PatternNode(command.name, layer, is_edge=True))
            for name, is_edge in _changed_by(command):
                layers.append(_known(scope, name, text, is_edge=is_edge).layer)
                if layers[-1] != layers[0]:
                    cause = f"a rewrite changes one layer, and `{name}` is not on {layers[0]}"
                    _fail(cause, text, name)
            for owner, feature in _read_by(command):
                if _known(scope, owner, text).is_edge and feature not in LABEL_FEATURES:
                    _fail(f"a command cannot use an edge's `{feature}`", text, owner)
        return layers[0] if layers else None


def _is_about_graph(block: ClauseBlock) -> bool:
    return not block.clauses or any(isinstance(clause, ShapeClause) for clause in block.clauses)


def _asks_for(kind: str, scope: PatternScope, node: PatternNode) -> bool:
    """Whether a test names a value that only a hidden kind of node has."""
    hidden = dialect_of(node.layer).hidden
    marks = {KIND: kind, **hidden[kind]} if kind in hidden else {}
    return any(marks.get(t.feature) in t.values and not t.negated for t in scope.tests(node))


def _read_by(command: Command) -> list[Feature]:
    sources: list[str | Feature] = []
    if isinstance(command, Assign):
        sources = [command.feature, *(piece.source for piece in command.pieces)]
    elif isinstance(command, AddEdge):
        sources = [piece.source for _, piece in command.label]
    return [source for source in sources if isinstance(source, Feature)]


def _turn(clause: Clause) -> int:
    """Sort key that puts clauses which bind names before those that only use them."""
    return 0 if isinstance(clause, NodeClause | EdgeClause) else 2 - isinstance(clause, OrderClause)


def _changed_by(command: Command) -> list[tuple[Name, bool | None]]:
    """List the names that a command changes, each with whether it must be an edge's."""
    if isinstance(command, Assign):
        return [(command.feature.owner, None)]
    if isinstance(command, Delete):
        return [(command.name, command.is_edge)]
    if isinstance(command, Shift):
        return [(command.source, False), (command.target, False)]
    named = [(command.name, True)] if isinstance(command, AddEdge) and command.name else []
    return [(command.head, False), (command.dependent, False), *named]


def _known(
    scope: PatternScope, name: Name, text: str, *, is_edge: bool | None = None
) -> PatternNode:
    if name not in scope.homes:
        _fail(_unknown(scope, name), text, name)
    if is_edge is not None and scope.homes[name].is_edge != is_edge:
        _fail(f"`{name}` is not {'an edge' if is_edge else 'a node'}", text, name)
    return scope.homes[name]


def _unknown(scope: PatternScope, name: str) -> str:
    known = ", ".join(each for each in scope.homes if not each.startswith("#"))
    return f"the pattern has no `{name}`" + (f": it has {known}" if known else "")


def _fail(cause: str, text: str, name: Name) -> NoReturn:
    raise PatternError(cause, text, name.offset)
