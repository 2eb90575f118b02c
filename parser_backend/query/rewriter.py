"""Carrying out a pattern's commands in one sentence, match by match."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from parser_backend.layers.base import Conventions, Reading
from parser_backend.problem import InputError, has_errors
from parser_backend.query.conditions import Row, part_of_label
from parser_backend.query.dialects import dialect_of
from parser_backend.query.dialects.base import MatchedEdge, Reviser
from parser_backend.query.limits import MOST_CHANGES, Deadline
from parser_backend.query.matcher import PatternMatch, PatternMatcher, label_test
from parser_backend.query.pattern import Pattern
from parser_backend.query.syntax import (
    ENHANCED,
    IS_ENHANCED,
    LABEL,
    AddEdge,
    Assign,
    Command,
    Delete,
    DeleteEdge,
    Feature,
    Shift,
    ValuePart,
    label_features,
    label_of,
)
from parser_backend.sentence import Sentence


class RewriteStep(NamedTuple):
    """The result of rewriting one match. With an `obstacle`, nothing was changed."""

    number: int
    match: PatternMatch
    before: str
    after: str
    obstacle: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass
class Rewriter:
    """Applies a pattern's commands to one sentence.

    `text` is the notation as typed, and `texts` the canonical one of each of the layers.

    The matches are those of the annotation as it was. Each must still hold when its turn comes.
    """

    pattern: Pattern
    layer: str
    sentence: Sentence
    texts: Mapping[str, str]
    text: str
    conventions: Conventions
    deadline: Deadline
    metadata: Mapping[str, str] = field(default_factory=dict)

    def steps(self, numbers: Collection[int] | None = None) -> Iterator[RewriteStep]:
        """Rewrite all matches, or those in `numbers`. One that changes nothing yields no step."""
        layer = dialect_of(self.layer).layer
        matcher = self._matcher(self.texts)
        rows = matcher.in_order(0)
        if len(rows) > MOST_CHANGES:
            raise InputError(f"a sentence has over {MOST_CHANGES} matches: narrow the pattern")
        reading = layer.review(self.text, self.sentence, self.conventions)
        for number, match in enumerate([matcher.match(row) for row in rows]):
            if numbers is not None and number not in numbers:
                continue
            self.deadline.check()
            row = next((r for r in matcher.in_order(0) if _same(matcher.match(r), match)), None)
            try:
                text, revised = self._revised(matcher, row, reading)
            except InputError as refusal:
                self.deadline.check()
                yield RewriteStep(number, match, self.text, self.text, str(refusal))
                continue
            if revised.value != reading.value:
                known = {problem.message for problem in reading.problems}
                new = tuple(p.message for p in revised.problems if p.message not in known)
                before, self.text, reading = self.text, text, revised
                texts = {**self.texts, self.layer: layer.write(revised.value, self.sentence)}
                matcher = self._matcher(texts)
                yield RewriteStep(number, match, before, text, warnings=new)

    def _matcher(self, texts: Mapping[str, str]) -> PatternMatcher:
        return PatternMatcher.of(self.pattern, self.sentence, texts, self.deadline, self.metadata)

    def _revised(
        self, matcher: PatternMatcher, row: Row | None, before: Reading[Any]
    ) -> tuple[str, Reading[Any]]:
        if row is None:
            raise InputError("an earlier change in this sentence takes the match away")
        dialect = dialect_of(self.layer)
        reviser = dialect.reviser(dialect.layer, self.text, self.sentence, self.conventions)
        text = _Commands(matcher, row, self.layer, reviser).run()
        after = dialect.layer.review(text, self.sentence, self.conventions)
        if after.value is None or has_errors(after.problems):
            error = next(problem for problem in after.problems if problem.severity == "error")
            raise InputError(f"it would be invalid: {error.message}")
        is_partial = [
            dialect.layer.predictor().is_partial(r.value, self.sentence) for r in (before, after)
        ]
        if is_partial == [False, True]:
            raise InputError("it would leave a whole annotation partial")
        return text, after


def _relabelled(label: str, feature: str, value: str) -> str:
    return value if feature == LABEL else label_of(label_features(label) | {feature: value})


def _same(one: PatternMatch, other: PatternMatch) -> bool:
    ids = ([node.id for node in match.nodes] for match in (one, other))
    return next(ids) == next(ids) and one.edges == other.edges


@dataclass
class _Commands:
    """Runs a rewrite's commands on one match.

    Deleting an edge waits until the end, since a new edge to its dependent takes its place. So does
    adding a named edge, since later commands may give it its label.
    """

    matcher: PatternMatcher
    row: Row
    layer: str
    reviser: Reviser
    doomed: list[MatchedEdge] = field(default_factory=list)
    ties: dict[str, MatchedEdge] = field(default_factory=dict)
    new: list[str] = field(default_factory=list)
    values: dict[Feature, str] = field(default_factory=dict)

    def run(self) -> str:
        for command in self.matcher.pattern.request.commands:
            self._do(command)
        for name in self.new:
            self._add(self.ties[name])
        for tie in self.doomed:
            self.reviser.remove(tie)
        return self.reviser.finished()

    def _do(self, command: Command) -> None:
        match command:
            case Assign(feature, pieces):
                self._assign(feature, "".join(map(self._piece, pieces)))
            case AddEdge():
                self._add_edge(command)
            case DeleteEdge():
                self.doomed.append(self._described(command))
            case Delete(name, is_edge=True) if name in self.new:
                self.new.remove(name)
            case Delete(name, is_edge=True):
                self.doomed.append(self._tie(name))
            case Delete(name):
                self.reviser.delete(self._id(name))
            case Shift():
                self._shift(command)

    def _assign(self, feature: Feature, value: str) -> None:
        owner, name = feature
        if owner not in self.ties and not self.matcher.pattern.scope.homes[owner].is_edge:
            self.reviser.set(self._id(owner), name, value)
            self.values[feature] = value
            return
        old = self._tie(owner)
        label = _relabelled(old.label, name, value)
        if owner in self.new:
            self.ties[owner] = old._replace(label=label)
            return
        if "1" not in label_features(label):
            raise InputError("an edge cannot be left without a label")
        was_enhanced = old.label.startswith(ENHANCED)
        if label.startswith(ENHANCED) != was_enhanced and (name == IS_ENHANCED or not was_enhanced):
            raise InputError("an edge stays basic or enhanced: use `del_edge` and `add_edge`")
        self.ties[owner] = old._replace(
            label=ENHANCED * was_enhanced + label.removeprefix(ENHANCED)
        )
        self.reviser.replace(old, self.ties[owner])

    def _add_edge(self, command: AddEdge) -> None:
        name, label = command.name, ""
        for feature, piece in command.label:
            label = _relabelled(label, feature, self._piece(piece))
        tie = MatchedEdge(self._id(command.head), self._id(command.dependent), label)
        if name is None:
            self._add(tie)
        elif name in self.ties or name in self.matcher.pattern.scope.homes:
            self._add(tie._replace(label=label or self._tie(name).label))
        else:
            self.new.append(name)
            self.ties[name] = tie

    def _add(self, new: MatchedEdge) -> None:
        def place(tie: MatchedEdge) -> tuple[str, bool]:
            return tie.dependent, tie.label.startswith(ENHANCED)

        if old := next((tie for tie in self.doomed if place(tie) == place(new)), None):
            self.doomed.remove(old)
            self.reviser.replace(old, new)
        else:
            self.reviser.add(new)

    def _shift(self, shift: Shift) -> None:
        homes, graph_batch = (
            self.matcher.pattern.scope.homes,
            self.matcher.graph_batches[self.layer],
        )
        nodes = (name for name, v in homes.items() if v.layer == self.layer and not v.is_edge)
        matched = {self.matcher.bound(self.row, name) for name in nodes}
        source, target = self.matcher.bound(self.row, shift.source), self._id(shift.target)
        for arc in graph_batch.arcs(label_test(shift.tests, self.matcher.bindings.deadline)):
            tie = self.matcher.tie(self.layer, arc)
            if "out" in shift.directions and arc[0] == source and arc[1] not in matched:
                self.doomed.append(tie)
                self._add(MatchedEdge(target, tie.dependent, tie.label))
            elif "in" in shift.directions and arc[1] == source and arc[0] not in matched:
                self.doomed.append(tie)
                self._add(MatchedEdge(tie.head, target, tie.label))

    def _described(self, command: DeleteEdge) -> MatchedEdge:
        ends = tuple(self.matcher.bound(self.row, n) for n in (command.head, command.dependent))
        label = command.label.removeprefix(":")
        arcs = self.matcher.graph_batches[self.layer].arcs(
            bool, enhanced=label.startswith(ENHANCED)
        )
        for arc in arcs:
            if arc[:2] == ends and label in ("", arc[2]):
                return self.matcher.tie(self.layer, arc)
        raise InputError(f"there is no such edge from `{command.head}` to `{command.dependent}`")

    def _piece(self, piece: ValuePart) -> str:
        if not isinstance(source := piece.source, Feature):
            return source
        if source.owner in self.ties:
            value = part_of_label(self.ties[source.owner].label, source.name)
        else:
            owner = self.matcher.pattern.scope.homes[source.owner]
            read = self.matcher.bindings.feature(owner, source.name)
            value = self.values.get(source, read(self.row))
        if not value:
            raise InputError(f"`{source.owner}` has no `{source.name}`")
        return value[piece.start : piece.stop]

    def _id(self, name: str) -> str:
        return self.matcher.graph_batches[self.layer].id(self.matcher.bound(self.row, name))

    def _tie(self, name: str) -> MatchedEdge:
        return self.ties.get(name) or self.matcher.tie(
            self.layer, self.matcher.bound(self.row, name)
        )
