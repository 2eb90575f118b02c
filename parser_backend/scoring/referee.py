"""What a layer answers when several people have annotated the same words."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeAlias

from parser_backend.graph import Graph
from parser_backend.layers.base import Layer, Picture, Tally, V
from parser_backend.sentence import Sentence

_WORDS_AT_EACH_END = 3


class Measure(NamedTuple):
    """A figure of agreement. An `overlap` comes from `overlaps`, and the others from `codings`."""

    name: str
    title: str
    formula: Literal["overlap", "kappa", "alpha"] = "overlap"


class Overlap(NamedTuple):
    """How much of what each of two values says the other bears out."""

    first_held: float = 0
    first_total: float = 0
    second_held: float = 0
    second_total: float = 0

    @classmethod
    def of(cls, tally: Tally) -> "Overlap":
        return cls(tally.shared, tally.gold, tally.shared, tally.predicted)


Coding: TypeAlias = Mapping[Hashable, str]
"""The label that a value gives to each thing that it labels."""


@dataclass(frozen=True)
class Statement:
    """One thing that a value says. Its `aspect` and `content` are all that it is compared by.

    Disputed statements are decided together if they share one of their `topics`, or if one `needs`
    the other. `says` puts it to a reviewer, unless others imply it, and `gist` is what it has in
    common with its like in other sentences. An `essential` one can be replaced but not left out.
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
    """Measures a layer's values against each other, takes them apart, and puts parts together."""

    layer: Layer[V]

    measures: ClassVar[tuple[Measure, ...]]
    """The chief one first."""
    aspects: ClassVar[tuple[str, ...]]
    """Those of its statements. A difference is named after the earliest that it has."""

    @abstractmethod
    def statements(self, values: Sequence[V], sentence: Sentence) -> list[list[Statement]]:
        """All that each value says, in terms that are common to them."""

    @abstractmethod
    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> V:
        """The value that says just this. It may be invalid: the layer's checks will tell."""

    def overlaps(self, one: V, other: V, sentence: Sentence) -> Mapping[str, Overlap]:
        """By measure. Neither is a gold standard, so each is scored against the other."""
        forth, back = (self.layer.compare(*pair, sentence) for pair in ((one, other), (other, one)))
        return {
            name: Overlap(*forth.get(name, Tally())[:2], *back.get(name, Tally())[:2])
            for name in forth | back
        }

    def codings(self, value: V, sentence: Sentence) -> Mapping[str, Coding]:
        """By measure."""
        return {}

    def clash(self, pool: Pool, sentence: Sentence) -> Sequence[Statement]:
        """Some statements that cannot all be merged into one value, or none if all can."""
        return next(iter(rivals(pool)), ())

    @property
    def picture(self) -> Picture:
        """A way to draw `graph` that has room for statements that contradict each other."""
        return self.layer.picture()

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
    """That a word has this value, of which it can have only one. The content is the two."""
    return Statement(aspect, (word, value), value, value, (word,), [(aspect, word)])


def spelled(words: Iterable[int], sentence: Sentence) -> str:
    """A long stretch is given by its ends.

    >>> spelled([0, 2, 3], Sentence.from_forms("give it all up".split()))
    'give … all up'
    """
    numbers = sorted(set(words))
    if len(numbers) > 2 * _WORDS_AT_EACH_END + 1:
        del numbers[_WORDS_AT_EACH_END:-_WORDS_AT_EACH_END]
    return " ".join(
        "… " * (n > numbers[0] and n - 1 not in numbers) + sentence.words[n] for n in numbers
    )
