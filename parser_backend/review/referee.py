"""The part of a layer that measures agreement between annotators, and merges their work."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, NamedTuple, TypeAlias, TypeVar

from parser_backend.graph import Graph
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.layers.base import Layer, Picture, Tally

V = TypeVar("V")

_WORDS_AT_EACH_END = 3


class Measure(NamedTuple):
    """An agreement measure. An `overlap` is computed from `overlaps`, the others from `codings`."""

    name: str
    title: str
    formula: Literal["overlap", "kappa", "alpha"] = "overlap"


class Overlap(NamedTuple):
    """For each of two values, how many of its units the other also has, and how many it has."""

    first_held: float = 0
    first_total: float = 0
    second_held: float = 0
    second_total: float = 0

    @classmethod
    def of(cls, tally: "Tally") -> "Overlap":
        return cls(tally.shared, tally.gold, tally.shared, tally.predicted)


Coding: TypeAlias = Mapping[Hashable, str]
"""A value's label for each unit that it labels: the input of kappa and alpha."""


@dataclass(frozen=True)
class Statement:
    """One piece of a value, such as an arc. Two are equal if `aspect` and `content` are.

    Disputed statements are decided together if they share one of their `topics`, or if one `needs`
    the other. `says` is the text that a reviewer sees, blank if other statements imply it. `gist`
    groups similar differences across sentences. An `essential` one can be replaced, not dropped.
    """

    aspect: str
    content: Any
    says: str = field(compare=False)
    gist: str = field(compare=False)
    words: tuple[int, ...] = field(compare=False)
    topics: Collection[Hashable] = field(compare=False)
    needs: Collection["Statement"] = field(default=(), compare=False)
    essential: bool = field(default=False, compare=False)


Pool: TypeAlias = Mapping[Statement, frozenset[int]]
"""Statements, each with the numbers of the values that make it."""


@dataclass(frozen=True)
class Referee(ABC, Generic[V]):
    """Measures agreement on a layer, splits values into statements, and merges statements."""

    layer: "Layer[V]"

    measures: ClassVar[tuple[Measure, ...]]
    """The agreement measures, the main one first."""
    aspects: ClassVar[tuple[str, ...]]
    """The kinds of statement. A difference is named after the first kind that it involves."""

    @abstractmethod
    def statements(self, values: Sequence[V], sentence: Sentence) -> list[list[Statement]]:
        """Split each value into statements that can be compared across the values."""

    @abstractmethod
    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> V:
        """Build the value that makes just these statements. It may fail the layer's checks."""

    def overlaps(self, one: V, other: V, sentence: Sentence) -> Mapping[str, Overlap]:
        """Score each value against the other, by measure, since neither is a gold standard."""
        forth, back = (self.layer.compare(*pair, sentence) for pair in ((one, other), (other, one)))
        return {
            name: Overlap(*forth.get(name, (0, 0))[:2], *back.get(name, (0, 0))[:2])
            for name in forth | back
        }

    def codings(self, value: V, sentence: Sentence) -> Mapping[str, Coding]:
        """The value's labels, for each kappa or alpha measure."""
        return {}

    def clash(self, pool: Pool, sentence: Sentence) -> Sequence[Statement]:
        """Some statements that cannot all be merged into one value, or none if all can."""
        return next(iter(rivals(pool)), ())

    @property
    def picture(self) -> "Picture":
        """A way to draw `graph` that has room for statements that contradict each other."""
        return self.layer.pictures[0]

    def graph(self, value: V, sentence: Sentence) -> Graph:
        return self.layer.graph(value, sentence)


def rivals(pool: Pool) -> Iterable[tuple[Statement, Statement]]:
    """The pairs that share a topic, and that no one value makes together."""
    return (
        (one, other)
        for one, other in combinations(pool, 2)
        if pool[one].isdisjoint(pool[other]) and any(t in other.topics for t in one.topics)
    )


def contents(statements: Iterable[Statement], *aspects: str) -> list[Any]:
    return [statement.content for statement in statements if statement.aspect in aspects]


def cell(aspect: str, word: int, value: str) -> Statement:
    """The statement that a word has this value of a single-valued feature."""
    return Statement(aspect, (word, value), value, value, (word,), [(aspect, word)])


def spelled(words: Iterable[int], sentence: Sentence) -> str:
    """The words as text, with `…` for a gap or for the middle of a long span.

    >>> spelled([0, 2, 3], Sentence.from_forms("give it all up".split()))
    'give … all up'
    """
    numbers = sorted(set(words))
    if len(numbers) > 2 * _WORDS_AT_EACH_END + 1:
        del numbers[_WORDS_AT_EACH_END:-_WORDS_AT_EACH_END]
    return " ".join(
        "… " * (n > numbers[0] and n - 1 not in numbers) + sentence.words[n] for n in numbers
    )
