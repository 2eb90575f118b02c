"""What several values share, where they differ, and the value that a reviewer's choices make."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeAlias

from parser_backend.layers.base import V
from parser_backend.review.referee import Pool, Referee, Statement, spelled
from parser_backend.sentence import Sentence

Choices: TypeAlias = Mapping[int, Collection[int]]
"""By the number of a difference, those of the values whose side is taken. There may be none."""


class DifferenceKind(NamedTuple):
    """What a difference has in common with others: its aspect, and the gist of each side."""

    aspect: str
    sides: tuple[str, ...]


@dataclass(frozen=True)
class Difference:
    """Statements that are decided together. `sides` has those of each value."""

    aspect: str
    sides: tuple[tuple[Statement, ...], ...]

    @property
    def statements(self) -> list[Statement]:
        return self.of(range(len(self.sides)))

    @property
    def words(self) -> tuple[int, ...]:
        chief = (statement for statement in self.statements if statement.aspect == self.aspect)
        return tuple(sorted({word for statement in chief for word in statement.words}))

    @property
    def kind(self) -> DifferenceKind:
        gists = (sorted({s.gist for s in side if s.aspect == self.aspect}) for side in self.sides)
        return DifferenceKind(
            self.aspect, tuple(sorted({", ".join(side) for side in gists}, reverse=True))
        )

    @property
    def is_essential(self) -> bool:
        return all(any(statement.essential for statement in side) for side in self.sides)

    def of(self, values: Iterable[int]) -> list[Statement]:
        return list(dict.fromkeys(s for value in values for s in self.sides[value]))

    def options(self) -> list[list[int]]:
        """Group the values by the side that they take."""
        groups: dict[frozenset[Statement], list[int]] = {}
        for value, side in enumerate(self.sides):
            groups.setdefault(frozenset(side), []).append(value)
        return list(groups.values())

    def wording(self, value: int) -> list[str]:
        """Describe one value's side, leaving out statements that others spell out."""
        side = self.sides[value]
        quoted = {need for s in side for need in s.needs if need.says in s.says}
        said = [s.says for s in side if s.says and s not in quoted]
        return said or [s.gist for s in side]


class Fragment(NamedTuple):
    """A statement in words, and the values that make it."""

    text: str
    values: list[int]


class MergeResult(NamedTuple):
    """The differences in which all sides can be taken, and what clashes in the others."""

    merged: list[int]
    clashes: list[list[Fragment]]


class Dispute(Generic[V]):
    """Several people's values for one sentence, split into shared parts and differences.

    >>> from parser_backend.layers import get_layer
    >>> layer, sentence = get_layer("tags"), Sentence.from_forms(["so", "very", "tired"])
    >>> dispute = Dispute(layer.referee(), [("R", "A", "A"), ("R", "R", "V")], sentence)
    >>> [difference.kind.sides for difference in dispute.differences]
    [('R', 'A'), ('V', 'A')]
    >>> dispute.result({0: [1], 1: [0]})
    ('R', 'R', 'A')
    """

    def __init__(self, referee: Referee[V], values: Sequence[V], sentence: Sentence) -> None:
        self.referee, self.sentence = referee, sentence
        said = referee.statements(values, sentence)
        self._makers: dict[Statement, frozenset[int]] = {}
        for value, statements in enumerate(said):
            for statement in statements:
                self._makers[statement] = self._makers.get(statement, frozenset()) | {value}
        self.shared = [s for s, makers in self._makers.items() if len(makers) == len(values)]
        found = (self._difference(group, said) for group in _grouped(said, set(self.shared)))
        self.differences = sorted(
            found, key=lambda d: (d.words[:1], referee.aspects.index(d.aspect))
        )

    def subject(self, difference: Difference) -> str:
        return spelled(difference.words, self.sentence)

    def result(self, choices: Choices) -> V:
        """Build the value from what is shared and what is chosen, omitting open differences."""
        return self.referee.assemble(list(self._pool(choices)), self.sentence)

    def amended(self, value: V, choices: Choices) -> V:
        """Apply these choices to a result that has since been edited."""
        (statements,) = self.referee.statements([value], self.sentence)
        for number, taken in choices.items():
            difference = self.differences[number]
            disputed = set(difference.statements)
            chosen = difference.of(taken)
            topics = {topic for statement in chosen for topic in statement.topics}
            gone = disputed | {
                s for s in statements if s not in self.shared and not topics.isdisjoint(s.topics)
            }
            gone -= set(chosen)
            kept = (s for s in statements if s not in gone and gone.isdisjoint(s.needs))
            needed = (need for statement in chosen for need in statement.needs)
            statements = list(dict.fromkeys([*kept, *chosen, *needed]))
        return self.referee.assemble(statements, self.sentence)

    def merge(self, choices: Choices, wanted: Iterable[int]) -> MergeResult:
        """Take all sides in as many of the `wanted` differences as allow it."""
        merger = MergeResult(list(wanted), [])
        others = {n: taken for n, taken in choices.items() if n not in merger.merged}
        while merger.merged:
            every_side = {n: range(len(self.differences[n].sides)) for n in merger.merged}
            clash = self.referee.clash(self._pool({**others, **every_side}), self.sentence)
            if not clash:
                break
            merger.clashes.append(
                [Fragment(s.says or s.gist, sorted(self._makers[s])) for s in clash]
            )
            # A clash among earlier choices alone could hide any other, so then nothing merges.
            guilty = [n for n in merger.merged if set(clash) & {*self.differences[n].statements}]
            merger.merged[:] = [n for n in merger.merged if guilty and n not in guilty]
        return merger

    def _pool(self, choices: Choices) -> Pool:
        chosen = (s for n, taken in choices.items() for s in self.differences[n].of(taken))
        wanted = {*self.shared, *chosen}
        return {s: makers for s, makers in self._makers.items() if s in wanted}

    def _difference(self, group: set[Statement], said: Sequence[Sequence[Statement]]) -> Difference:
        aspect = min((statement.aspect for statement in group), key=self.referee.aspects.index)
        sides = (dict.fromkeys(s for s in statements if s in group) for statements in said)
        return Difference(aspect, tuple(map(tuple, sides)))


def _grouped(said: Sequence[Sequence[Statement]], shared: set[Statement]) -> list[set[Statement]]:
    """Group the disputed statements that have to be decided together, keeping their order."""
    from networkx.utils import UnionFind  # It is slow to import.

    disputed = [s for statements in said for s in statements if s not in shared]
    ties: UnionFind[Hashable] = UnionFind()
    for statement in disputed:
        ties.union(statement, *statement.topics, *(s for s in statement.needs if s not in shared))
    groups: dict[Hashable, set[Statement]] = {}
    for statement in disputed:
        groups.setdefault(ties[statement], set()).add(statement)
    return list(groups.values())
