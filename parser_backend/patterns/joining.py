"""The steps that turn partial matches into whole ones, for one scope of a pattern.

All the nodes and edges that pass their own tests are listed first. The lists are then joined,
starting from the shortest and keeping to what is connected, and each check is made as early as it
can be.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import chain, compress, count
from operator import and_, itemgetter, or_
from typing import Any, NamedTuple, TypeAlias

from parser_backend.patterns.checking import Bindings, Row, part_of_label
from parser_backend.patterns.grove import Arc, Grove, Memo
from parser_backend.patterns.limits import MOST_TRIES, Deadline
from parser_backend.patterns.pattern import Link, Pattern, Scope, Variable
from parser_backend.patterns.syntax import ENHANCED, IS_ENHANCED, LABEL, Relation, Test
from parser_backend.problem import InputError

Step: TypeAlias = Callable[[Iterable[Row]], Iterable[Row]]
Mask: TypeAlias = list[bool]

_TRIES_BETWEEN_LOOKS = 2000


@dataclass
class Budget:
    """Sentences are matched one after another, so only the current one's tries are kept."""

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


class Listing(NamedTuple):
    """Each entry has a value for each of the variables. The first of them is a node."""

    variables: tuple[Variable, ...]
    entries: list[tuple[Any, ...]]


def label_test(tests: Sequence[Test], deadline: Deadline) -> Callable[[str], bool]:
    def admits(label: str) -> bool:
        return all(test.admits(part_of_label(label, test.feature), deadline) for test in tests)

    return Memo(admits).__getitem__


@dataclass
class Planner:
    """Adds the scope's variables to the slots of `bindings`."""

    pattern: Pattern
    scope: Scope
    bindings: Bindings
    budget: Budget
    steps: list[Step] = field(default_factory=list)

    def plan(self) -> list[Step]:
        slots = self.bindings.slots
        masks = {node: self._mask(node) for node in self.scope.nodes}
        listings = [self._arcs(link, masks) for link in self.scope.links]
        linked = {variable for listing in listings for variable in listing.variables}
        listings += (
            Listing((node,), list(zip(compress(count(), mask))))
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

    def _cost(self, listing: Listing) -> tuple[int, int]:
        bound = sum(variable in self.bindings.slots for variable in listing.variables)
        return -bound or -bool(self._neighbour(listing.variables[0])), len(listing.entries)

    def _mask(self, node: Variable) -> Mask:
        grove, clauses = self.bindings.groves[node.layer], self.scope.nodes[node]
        masks = [
            _combined(or_, [self._passing(grove, tests) for tests in alternatives])
            for alternatives in clauses
        ]
        mask = _combined(and_, masks) if masks else self._passing(grove, [])
        if node not in self.bindings.slots:
            kinds = self.pattern.hidden(self.scope, node)
            for hidden in chain.from_iterable(map(grove.of_kind, kinds)):
                mask[hidden] = False
        return mask

    def _passing(self, grove: Grove, tests: Sequence[Test]) -> Mask:
        self.bindings.deadline.check()
        masks = [self._passing_one(grove, test) for test in tests]
        return _combined(and_, masks) if masks else [True] * len(grove.owners)

    def _passing_one(self, grove: Grove, test: Test) -> Mask:
        column = grove.column(test.feature)
        mask = Memo(partial(test.admits, deadline=self.bindings.deadline)).over(column)
        if test.otherwise is None:
            return mask
        choices = zip(column, mask, self._passing_one(grove, test.otherwise), strict=True)
        return [otherwise if value is None else own for value, own, otherwise in choices]

    def _labelled(self, link: Link) -> list[Arc]:
        grove = self.bindings.groves[link.edge.layer]
        admits = label_test(link.tests, self.bindings.deadline)
        basic = [] if any(map(_needs_enhanced, link.tests)) else grove.arcs(admits)
        with_enhanced = link.edge in self.scope.enhanced
        return basic + grove.arcs(admits, enhanced=True) if with_enhanced else basic

    def _arcs(self, link: Link, masks: dict[Variable, Mask]) -> Listing:
        arcs = self._labelled(link)
        ends = [(node, end) for end, node in enumerate((link.head, link.dependent)) if node]
        for node, end in ends:
            arcs = list(compress(arcs, map(masks[node].__getitem__, map(itemgetter(end), arcs))))
        if len(ends) == 1:
            return Listing((ends[0][0],), list(dict.fromkeys((arc[ends[0][1]],) for arc in arcs)))
        head, dependent = (node for node, _ in ends)
        if head == dependent:
            return Listing((head, link.edge), [(arc[0], arc) for arc in arcs if arc[0] == arc[1]])
        return Listing((head, dependent, link.edge), [(arc[0], arc[1], arc) for arc in arcs])

    def _join(self, listing: Listing) -> None:
        """A row gains a whole entry, so what was bound before is in it twice."""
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

    def _keys(self, listing: Listing) -> tuple[Callable[[Any], Any], Callable[[Row], Any]]:
        """What an entry and a row must have in common: bound nodes, a place, or the sentence."""
        slots, node = self.bindings.slots, listing.variables[0]
        if shared := {n: slots[v] for n, v in enumerate(listing.variables) if v in slots}:
            return itemgetter(*shared), itemgetter(*shared.values())
        grove = self.bindings.groves[node.layer]
        if not (found := self._neighbour(node)):
            return lambda entry: grove.owners[entry[0]], itemgetter(0)
        neighbour, step = found
        slot, (own, words) = slots[neighbour], self.bindings.places(node, neighbour)
        return (
            lambda entry: (grove.owners[entry[0]], *own(entry[0])[::step][:1]),
            lambda row: (row[0], *(word + step for word in words(row[slot])[::step][-1:])),
        )

    def _neighbour(self, node: Variable) -> tuple[Variable, int] | None:
        """A bound node that stands just beside this one, and the step from there to here."""
        for clause, variables in self.scope.checks:
            if isinstance(clause, Relation) and clause.operator == "<":
                for step in (1, -1):
                    other, this = variables[::step]
                    if this == node and other in self.bindings.slots:
                        return other, step
        return None


def _needs_enhanced(test: Test) -> bool:
    if test.feature == LABEL and test.literals:
        return all(label.startswith(ENHANCED) for label in test.literals)
    return test.feature == IS_ENHANCED and test.names_enhanced


def _must_differ(one: Variable, other: Variable) -> bool:
    relaxed = any(each.is_edge or each.name.endswith("$") for each in (one, other))
    return one.layer == other.layer and not relaxed


def _combined(operator: Callable[[bool, bool], bool], masks: Sequence[Mask]) -> Mask:
    return reduce(lambda one, other: list(map(operator, one, other)), masks)


def _extended(
    index: dict[Any, list[Row]], key: Callable[[Row], Any], budget: Budget, rows: Iterable[Row]
) -> Iterator[Row]:
    for row in rows:
        if entries := index.get(key(row)):
            budget.spend(row[0], len(entries))
            for entry in entries:
                yield row + entry


def _distinct(slot: int, others: Callable[[Row], Row], rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row[slot] not in others(row))
