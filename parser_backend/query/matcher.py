"""Matching a pattern in the graphs of some sentences."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import chain, compress, count, filterfalse
from operator import and_, itemgetter, or_
from typing import Any, NamedTuple, TypeAlias

from parser_backend.problem import InputError
from parser_backend.query.conditions import Bindings, Metadata, Row, part_of_label
from parser_backend.query.dialects import dialect_of
from parser_backend.query.dialects.base import MatchedEdge
from parser_backend.query.graph_batch import Arc, GraphBatch, Memo
from parser_backend.query.limits import MOST_TRIES, Deadline
from parser_backend.query.pattern import Pattern, PatternEdge, PatternNode, PatternScope
from parser_backend.query.syntax import ENHANCED, IS_ENHANCED, LABEL, OrderClause, Test
from parser_backend.sentence import Sentence

# The steps that turn partial matches into whole ones, for one scope of a pattern.
#
# All the nodes and edges that pass their own tests are listed first. The lists are then joined,
# starting from the shortest and keeping to what is connected, and each check is made as early as it
# can be.


Step: TypeAlias = Callable[[Iterable[Row]], Iterable[Row]]
Mask: TypeAlias = list[bool]

_TRIES_BETWEEN_LOOKS = 2000


@dataclass
class MatchBudget:
    """Limits the work that matching may spend on one sentence."""

    deadline: Deadline
    sentence: int = -1
    tries: int = 0
    next_look: int = 0

    def spend(self, sentence: int, tries: int) -> None:
        if sentence != self.sentence:
            self.sentence, self.tries, self.next_look = sentence, 0, 0
        self.tries += tries
        if self.tries > self.next_look:
            self.next_look = self.tries + _TRIES_BETWEEN_LOOKS
            self.deadline.check()
            if self.tries > MOST_TRIES:
                raise InputError(
                    f"the pattern needs over {MOST_TRIES:,} tries in one sentence:"
                    " tie its nodes together with edges, or give them features"
                )


class MatchList(NamedTuple):
    """The candidate bindings for some variables, of which the first is a node."""

    variables: tuple[PatternNode, ...]
    entries: list[tuple[Any, ...]]


def label_test(tests: Sequence[Test], deadline: Deadline) -> Callable[[str], bool]:
    def admits(label: str) -> bool:
        return all(test.admits(part_of_label(label, test.feature), deadline) for test in tests)

    return Memo(admits).__getitem__


@dataclass
class JoinPlanner:
    """Plans the joins and filters that match a scope, and adds its variables to `bindings`."""

    pattern: Pattern
    scope: PatternScope
    bindings: Bindings
    budget: MatchBudget
    steps: list[Step] = field(default_factory=list)

    def plan(self) -> list[Step]:
        slots = self.bindings.slots
        masks = {node: self._mask(node) for node in self.scope.nodes}
        listings = [self._arcs(link, masks) for link in self.scope.links]
        linked = {variable for listing in listings for variable in listing.variables}
        listings += (
            MatchList((node,), list(zip(compress(count(), mask))))
            for node, mask in masks.items()
            if node not in linked and (node not in slots or self.scope.nodes[node])
        )
        waiting = list(self.scope.checks)
        while True:
            ready = [check for check in waiting if all(v in slots for v in check.variables)]
            self.steps += (partial(filter, self.bindings.test(check)) for check in ready)
            waiting = [check for check in waiting if check not in ready]
            if not listings:
                return self.steps
            self._join(
                listings.pop(min(range(len(listings)), key=lambda n: self._cost(listings[n])))
            )

    def _cost(self, listing: MatchList) -> tuple[int, int]:
        bound = sum(variable in self.bindings.slots for variable in listing.variables)
        return -bound or -bool(self._neighbour(listing.variables[0])), len(listing.entries)

    def _mask(self, node: PatternNode) -> Mask:
        graph_batch, clauses = self.bindings.graph_batches[node.layer], self.scope.nodes[node]
        masks = [
            _combined(or_, [self._passing(graph_batch, tests) for tests in alternatives])
            for alternatives in clauses
        ]
        mask = _combined(and_, masks) if masks else self._passing(graph_batch, [])
        if node not in self.bindings.slots:
            kinds = self.pattern.hidden(self.scope, node)
            for hidden in chain.from_iterable(map(graph_batch.of_kind, kinds)):
                mask[hidden] = False
        return mask

    def _passing(self, graph_batch: GraphBatch, tests: Sequence[Test]) -> Mask:
        self.bindings.deadline.check()
        masks = [self._passing_one(graph_batch, test) for test in tests]
        return _combined(and_, masks) if masks else [True] * len(graph_batch.owners)

    def _passing_one(self, graph_batch: GraphBatch, test: Test) -> Mask:
        column = graph_batch.column(test.feature)
        mask = Memo(partial(test.admits, deadline=self.bindings.deadline)).over(column)
        if test.otherwise is None:
            return mask
        choices = zip(column, mask, self._passing_one(graph_batch, test.otherwise), strict=True)
        return [otherwise if value is None else own for value, own, otherwise in choices]

    def _labelled(self, link: PatternEdge) -> list[Arc]:
        graph_batch = self.bindings.graph_batches[link.edge.layer]
        admits = label_test(link.tests, self.bindings.deadline)
        basic = [] if any(map(_needs_enhanced, link.tests)) else graph_batch.arcs(admits)
        with_enhanced = link.edge in self.scope.enhanced
        return basic + graph_batch.arcs(admits, enhanced=True) if with_enhanced else basic

    def _arcs(self, link: PatternEdge, masks: dict[PatternNode, Mask]) -> MatchList:
        arcs = self._labelled(link)
        ends = [(node, end) for end, node in enumerate((link.head, link.dependent)) if node]
        for node, end in ends:
            arcs = list(compress(arcs, map(masks[node].__getitem__, map(itemgetter(end), arcs))))
        if len(ends) == 1:
            return MatchList((ends[0][0],), list(dict.fromkeys((arc[ends[0][1]],) for arc in arcs)))
        head, dependent = (node for node, _ in ends)
        if head == dependent:
            return MatchList((head, link.edge), [(arc[0], arc) for arc in arcs if arc[0] == arc[1]])
        return MatchList((head, dependent, link.edge), [(arc[0], arc[1], arc) for arc in arcs])

    def _join(self, listing: MatchList) -> None:
        """Add a hash join with a list. Rows gain whole entries, so bound variables repeat."""
        slots = self.bindings.slots
        key_of_entry, key_of_row = self._keys(listing)
        index = defaultdict(list)
        for entry in listing.entries:
            index[key_of_entry(entry)].append(entry)
        self.steps.append(partial(_extended, index, key_of_row, self.budget))
        for slot, variable in enumerate(listing.variables, self.bindings.width):
            if variable not in slots:
                others = [slots[other] for other in slots if _must_differ(variable, other)]
                slots[variable] = slot
                if others:
                    self.steps.append(partial(_distinct, slot, itemgetter(*others, *others[:1])))
        self.bindings.width += len(listing.variables)

    def _keys(self, listing: MatchList) -> tuple[Callable[[Any], Any], Callable[[Row], Any]]:
        """Make the join keys for entries and rows: bound nodes, a position, or the sentence."""
        slots, node = self.bindings.slots, listing.variables[0]
        if shared := {n: slots[v] for n, v in enumerate(listing.variables) if v in slots}:
            return itemgetter(*shared), itemgetter(*shared.values())
        graph_batch = self.bindings.graph_batches[node.layer]
        if not (found := self._neighbour(node)):
            return lambda entry: graph_batch.owners[entry[0]], itemgetter(0)
        neighbour, step = found
        slot, (own, words) = slots[neighbour], self.bindings.places(node, neighbour)
        return (
            lambda entry: (graph_batch.owners[entry[0]], *own(entry[0])[::step][:1]),
            lambda row: (row[0], *(word + step for word in words(row[slot])[::step][-1:])),
        )

    def _neighbour(self, node: PatternNode) -> tuple[PatternNode, int] | None:
        """A bound node that stands just beside this one, and the step from there to here."""
        for clause, variables in self.scope.checks:
            if isinstance(clause, OrderClause) and clause.operator == "<":
                for step in (1, -1):
                    other, this = variables[::step]
                    if this == node and other in self.bindings.slots:
                        return other, step
        return None


def _needs_enhanced(test: Test) -> bool:
    if test.feature == LABEL and test.literals:
        return all(label.startswith(ENHANCED) for label in test.literals)
    return test.feature == IS_ENHANCED and test.names_enhanced


def _must_differ(one: PatternNode, other: PatternNode) -> bool:
    relaxed = any(each.is_edge or each.name.endswith("$") for each in (one, other))
    return one.layer == other.layer and not relaxed


def _combined(operator: Callable[[bool, bool], bool], masks: Sequence[Mask]) -> Mask:
    return reduce(lambda one, other: list(map(operator, one, other)), masks)


def _extended(
    index: dict[Any, list[Row]], key: Callable[[Row], Any], budget: MatchBudget, rows: Iterable[Row]
) -> Iterator[Row]:
    for row in rows:
        if entries := index.get(key(row)):
            budget.spend(row[0], len(entries))
            for entry in entries:
                yield row + entry


def _distinct(slot: int, others: Callable[[Row], Row], rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row[slot] not in others(row))


class Found(NamedTuple):
    """A node of a layer's graph, under the name that the pattern has for it, if any."""

    name: str
    layer: str
    id: str
    label: str
    words: tuple[int, ...]


class PatternMatch(NamedTuple):
    """The nodes and edges of one match. `edges` pairs each with its layer."""

    nodes: tuple[Found, ...]
    edges: tuple[tuple[str, MatchedEdge], ...]

    @property
    def words(self) -> list[int]:
        return sorted({word for node in self.nodes for word in node.words})


class PatternMatcher:
    """Finds a pattern's matches in a batch of sentences.

    `graph_batches` holds the same sentences on each of the pattern's layers.

    >>> from parser_backend.query.parser import read_pattern
    >>> pattern = read_pattern("(w / want-* :ARG0 (x / *) :ARG1 (* :ARG0 x))")
    >>> texts = {"amr": "(w / want-01 :ARG0 (c / cat) :ARG1 (s / sleep-01 :ARG0 c))"}
    >>> matcher = PatternMatcher.of(pattern, Sentence("Cats want to sleep"), texts, Deadline(1))
    >>> [[node.label for node in matcher.match(row).nodes] for row in matcher.in_order(0)]
    [['want-01', 'cat', 'sleep-01']]
    """

    def __init__(
        self,
        pattern: Pattern,
        graph_batches: Mapping[str, GraphBatch],
        deadline: Deadline,
        metadata: Metadata,
    ) -> None:
        self.pattern, self.graph_batches, self._budget = (
            pattern,
            graph_batches,
            MatchBudget(deadline),
        )
        self.bindings = Bindings(graph_batches, deadline, metadata, pattern.with_empty)
        self._steps = JoinPlanner(pattern, pattern.scope, self.bindings, self._budget).plan()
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
    ) -> "PatternMatcher":
        """Make a matcher for one sentence, from its notation on each layer."""
        graph_batches = {
            name: dialect_of(name).graph_batch([texts[name]], [sentence]) for name in pattern.layers
        }
        return cls(pattern, graph_batches, deadline, lambda _: metadata or {})

    def extends(self, scope: PatternScope) -> Callable[[Row], bool]:
        """Make a test of whether a match also satisfies a `with` or `without` scope."""
        bindings = replace(self.bindings, slots=dict(self.bindings.slots))
        return partial(_extends, JoinPlanner(self.pattern, scope, bindings, self._budget).plan())

    def rows(self, sentences: Iterable[int]) -> Iterable[Row]:
        return _run(self._steps, zip(sentences))

    def in_order(self, sentence: int) -> list[Row]:
        """List one sentence's matches, in an order that does not depend on the batch."""
        slots = [self.bindings.slots[variable] for variable in self._variables]
        return sorted(self.rows([sentence]), key=lambda row: [row[slot] for slot in slots])

    def bound(self, row: Row, name: str) -> Any:
        return row[self.bindings.slots[self.pattern.scope.homes[name]]]

    def match(self, row: Row) -> PatternMatch:
        bound = [(variable, row[self.bindings.slots[variable]]) for variable in self._variables]
        return PatternMatch(
            tuple(self._found(v, node) for v, node in bound if not v.is_edge),
            tuple((v.layer, self.tie(v.layer, arc)) for v, arc in bound if v.is_edge),
        )

    def tie(self, layer: str, arc: Arc) -> MatchedEdge:
        return MatchedEdge(
            self.graph_batches[layer].id(arc[0]), self.graph_batches[layer].id(arc[1]), *arc[2:]
        )

    @property
    def _variables(self) -> list[PatternNode]:
        scope = self.pattern.scope
        return [*scope.nodes, *(link.edge for link in scope.links if link.head and link.dependent)]

    def _found(self, variable: PatternNode, node: int) -> Found:
        graph_batch = self.graph_batches[variable.layer]
        name = "" if variable.name.startswith("#") else variable.name
        words = tuple(word for word in graph_batch.words(node) if word >= 0)
        label = graph_batch.column("label")[node] or "root"
        return Found(name, variable.layer, graph_batch.id(node), label, words)


def _run(steps: Sequence[Step], rows: Iterable[Row]) -> Iterable[Row]:
    for step in steps:
        rows = step(rows)
    return rows


def _extends(steps: Sequence[Step], row: Row) -> bool:
    return any(_run(steps, (row,)))
