"""What matches are grouped by: Grew's clustering keys."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from math import floor
from typing import TypeAlias

from parser_backend.query.conditions import Row, as_number
from parser_backend.query.matcher import PatternMatcher
from parser_backend.query.parser import (
    DECIMAL,
    NAME,
    read_braced,
    read_clause,
    read_distance,
    read_feature,
    read_feature_name,
    read_name,
)
from parser_backend.query.pattern import Pattern, PatternNode, PatternScope
from parser_backend.query.scanner import Scanner, quote
from parser_backend.query.syntax import ClauseBlock, Distance, Feature

Reader: TypeAlias = Callable[[Row], str | None]


class Key(ABC):
    """A clustering key, which assigns each match to a group."""

    @abstractmethod
    def reader(self, matcher: PatternMatcher) -> Reader:
        """Make a function that gives a match's group, or None where it has no value."""

    def block(self, value: str | None) -> str | None:
        """Write the block that narrows the pattern to one group, or None if none can."""
        return None


@dataclass
class _FirstFeature(Key):
    """Groups by a feature: `X.lemma`, `e.length`, `meta.genre`, or the first of `X.ExtPos/upos`."""

    owner: PatternNode
    names: Sequence[str]

    def reader(self, matcher: PatternMatcher) -> Reader:
        readers = [matcher.bindings.feature(self.owner, name) for name in self.names]
        if len(readers) == 1:
            return readers[0]
        return lambda row: next(filter(None, (read(row) for read in readers)), None)

    def block(self, value: str | None) -> str | None:
        features = [f"{self.owner.name}.{quote(name)}" for name in self.names]
        if value is None:
            return f"with {{ {'; '.join(f'!{feature}' for feature in features)} }}"
        return f"with {{ {features[0]} = {quote(value)} }}" if len(features) == 1 else None


@dataclass
class _Intervals(Key):
    """Groups a numeric feature into intervals: `X.Duration[gap=100, min=0, max=500]`."""

    feature: _FirstFeature
    gap: Decimal
    least: Decimal | None
    most: Decimal | None

    def reader(self, matcher: PatternMatcher) -> Reader:
        read = self.feature.reader(matcher)
        return lambda row: self._interval(as_number(read(row)))

    def _interval(self, value: float | None) -> str | None:
        if value is None:
            return None
        number, origin = Decimal(str(value)), self.least or Decimal(0)
        if self.least is not None and number < self.least:
            return f"]-∞, {self.least}["
        if self.most is not None and number >= self.most:
            return f"[{self.most}, +∞["
        start = origin + floor((number - origin) / self.gap) * self.gap
        end = start + self.gap if self.most is None else min(start + self.gap, self.most)
        return f"[{start}, {end}["


@dataclass
class _Distance(Key):
    """Groups by the distance between two nodes: `length(X, Y)` or `delta(X, Y)`."""

    distance: Distance
    ends: Sequence[PatternNode]

    def reader(self, matcher: PatternMatcher) -> Reader:
        return matcher.bindings.distance(self.distance, *self.ends)

    def block(self, value: str | None) -> str | None:
        return value and "with {{ {}({}, {}) = {} }}".format(*self.distance, value)


@dataclass
class _Order(Key):
    """Groups by word order: `V#S#O` gives `S << V << O`."""

    nodes: Sequence[PatternNode]

    def reader(self, matcher: PatternMatcher) -> Reader:
        readers = matcher.bindings.readers(*self.nodes)
        names = [node.name for node in self.nodes]

        def order(row: Row) -> str | None:
            places = [read(row) for read in readers]
            if None in places:
                return None
            return " << ".join(name for _, name in sorted(zip(places, names, strict=True)))

        return order

    def block(self, value: str | None) -> str | None:
        pairs = pairwise((value or "").split(" << "))
        return value and f"with {{ {'; '.join(map(' << '.join, pairs))} }}"


@dataclass
class _Relation(Key):
    """Groups by the label of `X -> Y`. For `X <-> Y`, one from `Y` to `X` has a minus sign."""

    ends: Sequence[PatternNode]
    either_way: bool

    def reader(self, matcher: PatternMatcher) -> Reader:
        labels = defaultdict[tuple[int, int], list[str]](list)
        for head, dependent, label, _ in matcher.graph_batches[self.ends[0].layer].arcs(bool):
            labels[head, dependent].append(label)
            if self.either_way:
                labels[dependent, head].append(f"-{label}")
        left, right = (matcher.bindings.slots[end] for end in self.ends)

        def relation(row: Row) -> str:
            found = labels.get((row[left], row[right]), ["__none__"])
            return found[0] if len(found) == 1 else "__multi__"

        return relation


@dataclass
class _Whether(Key):
    """Groups by whether clauses hold: `{ X << Y }` gives `Yes` or `No`."""

    text: str
    scope: PatternScope

    def reader(self, matcher: PatternMatcher) -> Reader:
        extends = matcher.extends(self.scope)
        return lambda row: "Yes" if extends(row) else "No"

    def block(self, value: str | None) -> str | None:
        layer = next((node.layer for node in self.scope.nodes), "")
        return " ".join(filter(None, ["with" if value == "Yes" else "without", layer, self.text]))


def read_key(text: str, pattern: Pattern) -> Key:
    """Parse a grouping key, or raise PatternError.

    If the key refers to enhanced edges, `pattern` is changed to match those too.
    """
    scanner = Scanner(text)
    key = _key(scanner, pattern)
    return key if scanner.at_end else scanner.expected("nothing after the key")


def _key(scanner: Scanner, pattern: Pattern) -> Key:
    if scanner.sees(r"\{"):
        block = ClauseBlock("with", pattern.layers[0], tuple(read_braced(scanner, read_clause)))
        return _Whether(scanner.text.strip(), pattern.extension(block))
    if scanner.sees(r"\w+\s*\("):
        distance = read_distance(scanner)
        return _Distance(distance, [pattern.node(distance.left), pattern.node(distance.right)])
    if not scanner.sees(rf"{NAME}\s*(#|<?->)"):
        return _features(scanner, pattern)
    nodes = [pattern.node(read_name(scanner))]
    if arrow := scanner.take("<?->"):
        nodes.append(pattern.node(read_name(scanner)))
        if nodes[0].layer != nodes[1].layer:
            scanner.fail("no edge joins the nodes of two layers")
        return _Relation(nodes, either_way=arrow == "<->")
    while scanner.take("#"):
        nodes.append(pattern.node(read_name(scanner)))
    return _Order(nodes)


def _features(scanner: Scanner, pattern: Pattern) -> Key:
    owner, *names = read_feature(scanner)
    while scanner.take("/"):
        names.append(read_feature_name(scanner))
    owners = [pattern.owner(Feature(owner, name)) for name in names]
    key, sizes = _FirstFeature(owners[0], names), dict[str, Decimal]()
    if not scanner.take(r"\["):
        return key
    while not sizes or scanner.take(","):
        name = scanner.need("gap|min|max", "`gap`, `min` or `max`")
        scanner.need("=", "`=`")
        sizes[name] = Decimal(scanner.need(DECIMAL, "a number"))
    scanner.need(r"\]", "`,` or `]`")
    if sizes.get("gap", 0) <= 0:
        scanner.fail("intervals need a `gap` above 0")
    return _Intervals(key, sizes["gap"], sizes.get("min"), sizes.get("max"))
