"""The questions that every layer answers about its own immutable value type."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

from parser_backend.graph import Graph
from parser_backend.guidance import Decision, RememberedEvocation, Verdict
from parser_backend.item import Guess
from parser_backend.limits import excess_of_annotation
from parser_backend.problem import InputError, Place, Problem, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.lexicons.base import Lexicon
    from parser_backend.model.network import Scores
    from parser_backend.schemes import Scheme
    from parser_backend.scoring.referee import Referee

V = TypeVar("V")
Action = TypeVar("Action")

Picture = Literal["graph", "arcs", "spans"]


class Mention(NamedTuple):
    """Where the notation names a node of the graph, or gives one of its features."""

    place: Place
    node: str
    feature: str | None = None


@dataclass(frozen=True)
class Reading(Generic[V]):
    """`value` is None only if the text is unreadable. An impossible value can still be drawn."""

    value: V | None
    problems: tuple[Problem, ...] = ()
    mentions: tuple[Mention, ...] = ()

    def require(self) -> V:
        """The value, for work that cannot go on without one."""
        if self.value is None:
            raise InputError(f"mend the text first: {self.problems[0].message}")
        return self.value


class LabelSet(NamedTuple):
    """A label outside a closed set is a problem."""

    labels: frozenset[str]
    closed: bool = False


@dataclass(frozen=True)
class Conventions:
    """What a corpus has settled. A label set that is not named here is the layer's own."""

    language: str = "und"
    label_sets: Mapping[str, LabelSet] = field(default_factory=dict)
    lexicons: Mapping[str, "Lexicon"] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    """Choices by the names of a layer and its option, such as `frames.inventory`."""
    scheme: "Scheme | None" = None
    """What the project has defined, if the layer is one of its own."""

    def forbids(self, label_set: str, label: str) -> bool:
        """Whether the set of this name is closed, and lacks the label."""
        known = self.label_sets.get(label_set)
        return known is not None and known.closed and label not in known.labels


class Edit(NamedTuple):
    """A gesture in the picture or the table, on nodes of the graph or on words (`w3`).

    Each layer documents its actions. Those with arcs share `attach` (dependent, head) and
    `detach` (dependent); those with features share `set`, with a `key` and a `value`.
    """

    action: str
    nodes: tuple[str, ...]
    key: str = ""
    value: str = ""

    def chosen_from(self, actions: Mapping[str, tuple[Action, int]], kind: str) -> Action:
        """`actions` has each with the number of nodes that it takes, one or two."""
        if self.action not in actions:
            raise unknown_name(kind, self.action, actions)
        action, arity = actions[self.action]
        if len(self.nodes) != arity:
            raise InputError(f"`{self.action}` takes {'one node' if arity == 1 else 'two nodes'}")
        return action


class Query(NamedTuple):
    """What a person is choosing. Each layer documents its kinds.

    `typed` is what they have typed of it so far. In the notation, that ends at `offset`, which
    counts code points.
    """

    kind: str
    nodes: tuple[str, ...] = ()
    typed: str = ""
    offset: int = 0


class Suggestion(NamedTuple):
    """`label` and `hint` are shown, and `value` is what choosing it gives."""

    label: str
    hint: str = ""
    value: str = ""


@dataclass(frozen=True)
class Carried(Generic[V]):
    """A value over new tokens. `choices` says what had to be decided, for a person to check.

    `text` is given where the layer could keep the notation as it was typed.
    """

    value: V
    choices: tuple[str, ...] = ()
    text: str | None = None


@dataclass(frozen=True)
class Prediction(Generic[V]):
    value: V
    guesses: Mapping[str, Guess]


class Claim(NamedTuple):
    """One thing that a value says of some words, and that a score counts."""

    words: tuple[int, ...]
    label: str = ""


class Tally(NamedTuple):
    """The counts behind an F1 score.

    >>> Tally(shared=3, gold=4, predicted=6).f1
    0.6
    """

    shared: int = 0
    gold: int = 0
    predicted: int = 0

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    @property
    def f1(self) -> float | None:
        """None if there was nothing to count."""
        total = self.gold + self.predicted
        return 2 * self.shared / total if total else None


class Layer(ABC, Generic[V]):
    """A formalism. Layers hold no state."""

    name: str
    title: str
    pictures: ClassVar[tuple[Picture, ...]] = ("graph",)
    """The ways to draw it, the usual one first."""
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    """For each label set, the labels that a new corpus starts with, and what they mean."""
    options: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    """For each thing that a corpus may choose, the choices and their titles, the usual first."""
    anchored: ClassVar[bool] = True
    """Whether values can be compared only over the same words."""
    claims_text: ClassVar[bool] = False
    """Whether its claims give offsets in the text without its white space, in place of words."""
    guides: ClassVar[tuple[str, ...]] = ()
    """The layers whose finished values sway its predictions."""
    typed_in_fragments: ClassVar[bool] = False
    """Whether what the text leaves unsaid is undecided, and is completed as a person types."""

    @abstractmethod
    def empty(self, sentence: Sentence) -> V:
        """The value that says nothing."""

    @abstractmethod
    def interpret(self, text: str, sentence: Sentence) -> Reading[V]:
        """`read`, for a text within the limits."""

    @abstractmethod
    def write(self, value: V, sentence: Sentence) -> str:
        """Notation that `read` turns back into `value`."""

    @abstractmethod
    def check(self, value: V, sentence: Sentence, conventions: Conventions) -> Iterable[Problem]:
        """What is wrong with a value, located by node."""

    @abstractmethod
    def graph(self, value: V, sentence: Sentence) -> Graph: ...

    @abstractmethod
    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        """`text` with as little changed as the edit needs. Raises InputError to refuse."""

    @abstractmethod
    def carry(self, value: V, change: Retokenisation, text: str | None = None) -> Carried[V]:
        """`value`, typed as `text`, over the new tokens."""

    @abstractmethod
    def join(
        self, first: tuple[V, Sentence], second: tuple[V, Sentence], joined: Sentence
    ) -> Carried[V]:
        """The values of two sentences over the one that they have become."""

    def claims(self, value: V, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        """For each metric, what it counts in this value. By default, all that its graph says."""
        from parser_backend.scoring.graph_referee import graph_claims

        return graph_claims(self.graph(value, sentence))

    def referee(self) -> "Referee[V]":
        """What measures and adjudicates several people's values. By default, their graphs."""
        from parser_backend.scoring.graph_referee import GraphReferee

        return GraphReferee(self)

    def predict(self, scores: "Scores", sentence: Sentence, fixed: V | None) -> Prediction[V]:
        """The model's best value among those that keep what `fixed` says.

        It is asked only of a model that has heads for the layer.
        """
        raise InputError(f"{self.title} can be predicted only by a plug-in or an endpoint")

    def inherit(self, predicted: V, replaced: V) -> V:
        """A prediction, with whatever the value that it replaces holds besides an analysis."""
        return predicted

    def picture(self, wanted: str | None = None) -> Picture:
        """The way to draw it: the usual one, unless another of its own is wanted."""
        for picture in self.pictures:
            if picture == (wanted or picture):
                return picture
        raise unknown_name(f"picture of {self.title}", str(wanted), self.pictures)

    def read(self, text: str, sentence: Sentence) -> Reading[V]:
        """Never raises: what cannot be read becomes a located problem."""
        excess = excess_of_annotation(text)
        return Reading(None, (excess,)) if excess else self.interpret(text, sentence)

    def restore(self, text: str, sentence: Sentence) -> V | None:
        """The value of a text that `write` gave. A layer may trust it, and so be quicker."""
        return self.interpret(text, sentence).value

    def is_sound(self, value: V, sentence: Sentence, conventions: Conventions) -> bool:
        """Whether a value that was read surely has no error. False leaves it to `review`."""
        return False

    def option(self, name: str, conventions: Conventions) -> str:
        """What the corpus chose, or else the usual choice."""
        return conventions.options.get(f"{self.name}.{name}") or next(iter(self.options[name]))

    def tuned(self, conventions: Conventions) -> Self:
        """The layer as it should predict under the corpus's options."""
        return self

    def rewrite(self, text: str, value: V, sentence: Sentence) -> str:
        """Notation for `value`, with as much of `text` as the layer can keep."""
        return self.write(value, sentence)

    def verdict(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> Verdict:
        """What a gesture decides, given the graph's decisions before and after it."""
        return Verdict.on_all(before, after)

    def without(self, value: V, sentence: Sentence, slots: Collection[str]) -> V:
        """`value` with these decisions unsaid, as far as the others can stand without them."""
        return value

    def mend(
        self, scores: "Scores", sentence: Sentence, value: V, open_slots: Collection[str]
    ) -> Prediction[V]:
        """`value` with the open slots decided anew around the others, and with nothing rejected."""
        fixed = self.without(value, sentence, open_slots)
        found = self.predict(scores, sentence, fixed)
        rejected = self.graph(found.value, sentence).decisions().items() & scores.guidance.rejected
        refused = dict(rejected - self.graph(fixed, sentence).decisions().items())
        return replace(found, value=self.without(found.value, sentence, refused))

    def adopt(self, value: V, completed: V, sentence: Sentence, slots: Collection[str]) -> V:
        """`value`, with what its completion says in these slots."""
        said, offered = (self.graph(each, sentence).decisions() for each in (value, completed))
        return self.without(completed, sentence, offered.keys() - said.keys() - set(slots))

    def is_partial(self, value: V, sentence: Sentence) -> bool:
        """Whether a finished value plainly leaves something open."""
        return False

    def omissions(self, value: V, sentence: Sentence) -> Iterable[Decision]:
        """What a finished value rejects by not saying it."""
        return ()

    def evocations(self, value: V, sentence: Sentence) -> Iterable[RememberedEvocation]:
        """What is worth remembering of a value for other sentences with the same words."""
        return ()

    def narrow(self, value: V, conventions: Conventions) -> V:
        """As much of a prediction as the corpus wants."""
        return value

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        """How the notation refers to each word."""
        return sentence.words

    def lemmas(self, text: str) -> Collection[str]:
        """The lemmas in a text that `write` gave, for the search index. It is run on each save."""
        return ()

    def labels(self, value: V) -> Mapping[str, Collection[str]]:
        """The labels that a value uses, by label set."""
        return {}

    def measures(self, value: V, sentence: Sentence) -> Mapping[str, Json]:
        return {}

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        """Likeliest first. `text` may be unreadable."""
        return ()

    def fragment(self, value: V, sentence: Sentence, word: int) -> str | None:
        """The notation of the piece that a word evokes, if it can be used in other sentences."""
        return None

    def correspondence(self, one: V, other: V) -> Mapping[str, str]:
        """For nodes of `one`, their counterparts in `other`. Empty if ids already correspond."""
        return {}

    def compare(self, gold: V, predicted: V, sentence: Sentence) -> dict[str, Tally]:
        """How alike two values are, by metric."""
        return self.tally(self.claims(gold, sentence), self.claims(predicted, sentence))

    def tally(
        self, gold: Mapping[str, Collection[Claim]], found: Mapping[str, Collection[Claim]]
    ) -> dict[str, Tally]:
        """How many claims two sides share, once their words are numbered alike."""
        return {
            metric: Tally(
                (Counter(wanted) & Counter(found[metric])).total(), len(wanted), len(found[metric])
            )
            for metric, wanted in gold.items()
        }

    def overall(self, tallies: Mapping[str, Tally]) -> Mapping[str, float]:
        """The scores that are no one tally's F1, from the tallies of a whole corpus."""
        return {}

    def review(
        self, text: str, sentence: Sentence, conventions: Conventions | None = None
    ) -> Reading[V]:
        """Read and check, with each problem placed in the text."""
        reading = self.read(text, sentence)
        if reading.value is None:
            return reading
        found = self.check(reading.value, sentence, conventions or Conventions())
        places = {(m.node, m.feature): m.place for m in reversed(reading.mentions)}
        placed = (_placed(problem, places) for problem in found)
        return replace(reading, problems=(*reading.problems, *placed))


def _placed(problem: Problem, places: Mapping[tuple[str, str | None], Place]) -> Problem:
    if problem.place or not problem.nodes:
        return problem
    node = problem.nodes[0]
    return replace(problem, place=places.get((node, problem.feature)) or places.get((node, None)))
