"""The interface of an annotation layer.

A new layer subclasses `Layer`, and writes its eight abstract methods. What only some layers need
is in optional parts, each with defaults: `Editor`, `Predictor`, `Scorer`, `Storage` and `Referee`.
It has a `Projector` if it can be carried onto a translation, and an `OfficialValidator` if its
field has one. The types that they all exchange come first.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

from parser_backend.graph import Graph, slot
from parser_backend.guidance import Decision, EditIntent, LabelledPhrase
from parser_backend.item import Guess
from parser_backend.limits import excess_of_annotation
from parser_backend.problem import InputError, Place, Problem, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Measure, Referee, Statement, contents
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.documents import DocumentScope
    from parser_backend.lexicons.base import Lexicon
    from parser_backend.links import Translation
    from parser_backend.model.network import Scores
    from parser_backend.schemes import Scheme

V = TypeVar("V")
Action = TypeVar("Action")

Picture = Literal["graph", "arcs", "spans", "relations"]


class Mention(NamedTuple):
    """A place in the notation that names a node of the graph, or gives one of its features."""

    place: Place
    node: str
    feature: str | None = None


@dataclass(frozen=True)
class Reading(Generic[V]):
    """The result of reading a layer's notation.

    `value` is None only if the text is unreadable: a value that fails its checks can be drawn.
    """

    value: V | None
    problems: tuple[Problem, ...] = ()
    mentions: tuple[Mention, ...] = ()

    def require(self) -> V:
        """Return the value, or raise InputError if the text was unreadable."""
        if self.value is None:
            raise InputError(f"mend the text first: {self.problems[0].message}")
        return self.value


class LabelSet(NamedTuple):
    """A corpus's labels of one kind. If the set is closed, any other label is an error."""

    labels: frozenset[str]
    closed: bool = False


@dataclass(frozen=True)
class Conventions:
    """A corpus's annotation settings. A label set that is not given here is the layer's default."""

    language: str = ""
    """Its code, `und` if it is unknown, or empty outside any corpus."""
    label_sets: Mapping[str, LabelSet] = field(default_factory=dict)
    lexicons: Mapping[str, "Lexicon"] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    """Choices by the names of a layer and its option, such as `frames.inventory`."""
    scheme: "Scheme | None" = None
    """The layer's definition, if it is one of the project's own schemes."""

    @property
    def may_be_english(self) -> bool:
        return self.language.lower().replace("_", "-").partition("-")[0] in ("", "en", "eng")

    @property
    def closed_sets(self) -> dict[str, frozenset[str]]:
        return {name: labels for name, (labels, closed) in self.label_sets.items() if closed}

    def forbids(self, label_set: str, label: str) -> bool:
        """Whether the set of this name is closed, and lacks the label."""
        known = self.label_sets.get(label_set)
        return known is not None and known.closed and label not in known.labels

    def option(self, layer: "Layer[Any]", name: str) -> str:
        """The corpus's choice for one of a layer's options, or else the default."""
        return self.options.get(f"{layer.name}.{name}") or next(iter(layer.options[name]))


class Edit(NamedTuple):
    """A change made in the picture or the table, to nodes of the graph or to words (`w3`).

    Each layer documents its actions. Those with arcs share `attach` (dependent, head) and
    `detach` (dependent); those with features share `set`, with a `key` and a `value`.
    """

    action: str
    nodes: tuple[str, ...]
    key: str = ""
    value: str = ""

    def chosen_from(self, actions: Mapping[str, tuple[Action, int]], kind: str) -> Action:
        """Look up the action in a table that gives each with its number of nodes, one or two."""
        if self.action not in actions:
            raise unknown_name(kind, self.action, actions)
        action, arity = actions[self.action]
        if len(self.nodes) != arity:
            raise InputError(f"`{self.action}` takes {'one node' if arity == 1 else 'two nodes'}")
        return action


class Query(NamedTuple):
    """A request for suggestions. Each layer documents its kinds.

    `typed` is what the person has typed so far. In the notation, that ends at `offset`, which
    counts code points.
    """

    kind: str
    nodes: tuple[str, ...] = ()
    typed: str = ""
    offset: int = 0


class Suggestion(NamedTuple):
    """An entry of a completion list: `label` and `hint` are shown, and `value` is inserted."""

    label: str
    hint: str = ""
    value: str = ""


@dataclass(frozen=True)
class Alternative:
    """What the parser would put in place of one decision, and the edit that does so.

    `slot` is the decision, and `at` the node beside which the alternative is drawn.
    """

    kind: Literal["label", "role", "head", "merge"]
    label: str
    edit: Edit
    slot: str
    at: str
    probability: float | None = None
    meaning: str = ""


@dataclass(frozen=True)
class Hint:
    """A disagreement with another layer about these nodes or words. Either may be the wrong one.

    `edit`, which `action` names, would make this layer agree.
    """

    layer: str
    message: str
    nodes: tuple[str, ...]
    action: str = ""
    edit: Edit | None = None


@dataclass(frozen=True)
class GeneratedWord:
    """A word of a sentence that was generated from an annotation, and the node behind it."""

    form: str
    node: str
    space_after: bool = True


@dataclass(frozen=True)
class Carried(Generic[V]):
    """A value moved onto new tokens. `choices` says what had to be decided, for review.

    `text` is given where the layer could keep the notation as it was typed.
    """

    value: V
    choices: tuple[str, ...] = ()
    text: str | None = None


@dataclass(frozen=True)
class Prediction(Generic[V]):
    """A predicted value, with the model's probabilities by slot."""

    value: V
    guesses: Mapping[str, Guess]


class Claim(NamedTuple):
    """One unit that a metric counts, such as a labelled arc or span."""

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
        """The F1 score, or None if there was nothing to count."""
        total = self.gold + self.predicted
        return 2 * self.shared / total if total else None


class Introduction(NamedTuple):
    """What a newcomer is told of a layer. `guide` names its page of the manual, if it has one."""

    full_name: str
    summary: str
    guide: str = ""


class Layer(ABC, Generic[V]):
    """One annotation formalism, whose annotations are immutable values of type `V`.

    A layer holds no state. docs/extending.md shows how to write one.
    """

    name: str
    title: str
    introduction: ClassVar[Introduction | None] = None
    pictures: ClassVar[tuple[Picture, ...]] = ("graph",)
    """The ways to draw it, the default first."""
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    """For each label set, the labels that a new corpus starts with, and what they mean."""
    options: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    """For each setting that a corpus may choose, the choices and titles, the default first."""
    anchored: ClassVar[bool] = True
    """Whether values are tied to words, and so can be compared only over the same words."""
    guides: ClassVar[tuple[str, ...]] = ()
    """The layers whose finished annotations its predictions take into account."""
    typed_in_fragments: ClassVar[bool] = False
    """Whether what the text leaves out is undecided, and is completed as a person types."""

    # What every layer must answer.

    @abstractmethod
    def empty(self, sentence: Sentence) -> V:
        """The value of a sentence that is not annotated yet."""

    @abstractmethod
    def interpret(self, text: str, sentence: Sentence) -> Reading[V]:
        """Parse the notation. Callers use `read`, which first checks the text's size."""

    @abstractmethod
    def write(self, value: V, sentence: Sentence) -> str:
        """Write notation that `read` turns back into `value`."""

    @abstractmethod
    def check(self, value: V, sentence: Sentence, conventions: Conventions) -> Iterable[Problem]:
        """Find a value's errors and warnings, each with the nodes that it concerns."""

    @abstractmethod
    def graph(self, value: V, sentence: Sentence) -> Graph:
        """The value as nodes and edges, for drawing, search and comparison."""

    @abstractmethod
    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        """Apply an edit to `text`, changing as little as possible. Raises InputError to refuse."""

    @abstractmethod
    def carry(self, value: V, change: Retokenisation, text: str | None = None) -> Carried[V]:
        """Move a value onto changed tokens. `text` is its notation as it was typed."""

    @abstractmethod
    def join(
        self, first: tuple[V, Sentence], second: tuple[V, Sentence], joined: Sentence
    ) -> Carried[V]:
        """Combine the values of two sentences that have been joined."""

    # What a layer may override.

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        """How the notation refers to each word."""
        return sentence.words

    def labels(self, value: V) -> Mapping[str, Collection[str]]:
        """The labels that a value uses, by label set."""
        return {}

    def claims(self, value: V, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        """What each metric counts in this value. By default, its graph's edges and features."""
        return _graph_claims(self.graph(value, sentence))

    def predict(self, scores: "Scores", sentence: Sentence, fixed: V | None) -> Prediction[V]:
        """Decode the best value that keeps all of `fixed`.

        It is called only with a model that has heads for the layer.
        """
        raise InputError(f"{self.title} can be predicted only by a plug-in or an endpoint")

    def without(self, value: V, sentence: Sentence, slots: Collection[str]) -> V:
        """Clear these slots of a value, except those that the rest of it depends on."""
        return value

    def mend(
        self, scores: "Scores", sentence: Sentence, value: V, open_slots: Collection[str]
    ) -> Prediction[V]:
        """Predict the open slots again, keeping the others and leaving out what was rejected."""
        fixed = self.without(value, sentence, open_slots)
        found = self.predict(scores, sentence, fixed)
        rejected = self.graph(found.value, sentence).decisions().items() & scores.guidance.rejected
        refused = dict(rejected - self.graph(fixed, sentence).decisions().items())
        return replace(found, value=self.without(found.value, sentence, refused))

    # Optional parts. A layer returns a subclass of the one whose defaults do not suit it.

    def editor(self) -> "Editor[V]":
        return Editor(self)

    def predictor(self) -> "Predictor[V]":
        return Predictor(self)

    def scorer(self) -> "Scorer[V]":
        return Scorer(self)

    def storage(self) -> "Storage[V]":
        return Storage(self)

    def referee(self) -> Referee[V]:
        return GraphReferee(self)

    def document(self) -> "DocumentScope[V] | None":
        """None if the layer's scope is the sentence: nothing in one refers to another."""
        return None

    def projector(self) -> "Projector[V] | None":
        """None if the layer says nothing of a sentence's translation, as syntax does not."""
        return None

    def validator(self) -> "OfficialValidator[V] | None":
        return None

    # What callers use, built on the above.

    def read(self, text: str, sentence: Sentence) -> Reading[V]:
        """Parse the notation. It never raises: what cannot be read becomes a located problem."""
        excess = excess_of_annotation(text)
        return Reading(None, (excess,)) if excess else self.interpret(text, sentence)

    def review(
        self, text: str, sentence: Sentence, conventions: Conventions | None = None
    ) -> Reading[V]:
        """Read, check and validate, and locate each problem in the text."""
        conventions = conventions or Conventions()
        reading = self.read_and_check(text, sentence, conventions)
        return self.validate(reading, sentence, conventions)

    def read_and_check(self, text: str, sentence: Sentence, conventions: Conventions) -> Reading[V]:
        """As `review`, without the official validator. It finds all the errors, and is quicker."""
        reading = self.read(text, sentence)
        if reading.value is None:
            return reading
        return _with_problems(reading, self.check(reading.value, sentence, conventions))

    def validate(
        self, checked: Reading[V], sentence: Sentence, conventions: Conventions
    ) -> Reading[V]:
        """Add to a checked reading what the official validator finds, if the layer has one."""
        if checked.value is None or (validator := self.validator()) is None:
            return checked
        found = validator.problems(checked.value, sentence, conventions, checked.problems)
        return _with_problems(checked, found)

    def compare(self, gold: V, predicted: V, sentence: Sentence) -> dict[str, Tally]:
        """Score one value against another, by metric."""
        return self.scorer().tally(self.claims(gold, sentence), self.claims(predicted, sentence))


@dataclass(frozen=True)
class Editor(Generic[V]):
    """The part of a layer that helps a person who is annotating."""

    layer: Layer[V]

    def picture(self, wanted: str | None = None) -> Picture:
        """The wanted kind of picture, or the default. Raises InputError if the layer lacks it."""
        for picture in self.layer.pictures:
            if picture == (wanted or picture):
                return picture
        raise unknown_name(f"picture of {self.layer.title}", str(wanted), self.layer.pictures)

    def rewrite(self, text: str, value: V, sentence: Sentence) -> str:
        """Write `value`, keeping as much of the layout and comments of `text` as possible."""
        return self.layer.write(value, sentence)

    def intent(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
        """Which changes an edit was meant to make, given the graph's decisions around it."""
        return EditIntent.from_difference(before, after)

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        """Suggest labels or words, the likeliest first. `text` may be unreadable."""
        return ()

    def fragment(self, value: V, sentence: Sentence, word: int) -> str | None:
        """The notation of the piece that a word evokes, if it can be used in other sentences."""
        return None

    def measures(self, value: V, sentence: Sentence) -> Mapping[str, Json]:
        """Figures to show beside the annotation, such as its number of concepts."""
        return {}

    def alternatives(
        self,
        scores: "Scores",
        value: V,
        sentence: Sentence,
        nodes: Sequence[str],
        conventions: Conventions,
    ) -> Sequence[Alternative]:
        """The parser's next-best choices for a node, or for an edge from a dependent to a head."""
        return ()

    def hints(self, value: V, sentence: Sentence, others: Mapping[str, Any]) -> Sequence[Hint]:
        """Where a value disagrees with the sentence's values on other layers, given by name."""
        return ()

    def generate(self, value: V) -> Sequence[GeneratedWord] | None:
        """Say in English what a value means, without its sentence. None if the layer cannot."""
        return None


@dataclass(frozen=True)
class Predictor(Generic[V]):
    """The part of a layer that fits predictions to a corpus's options and to people's work."""

    layer: Layer[V]

    learns_from_files: ClassVar[bool] = False
    """Whether imported annotations are remembered too, and stored predictions use the memory."""

    def tuned(self, conventions: Conventions) -> Layer[V]:
        """The layer, set up to predict under the corpus's options."""
        return self.layer

    def narrow(self, value: V, conventions: Conventions) -> V:
        """Drop from a prediction what the corpus's options do not ask for."""
        return value

    def inherit(self, predicted: V, replaced: V) -> V:
        """Copy into a prediction what the value it replaces holds besides an analysis."""
        return predicted

    def adopt(self, value: V, completed: V, sentence: Sentence, slots: Collection[str]) -> V:
        """Add to `value` what its completion has in these slots."""
        layer = self.layer
        said, offered = (layer.graph(each, sentence).decisions() for each in (value, completed))
        return layer.without(completed, sentence, offered.keys() - said.keys() - set(slots))

    def is_partial(self, value: V, sentence: Sentence) -> bool:
        """Whether a finished value leaves something for the parser to complete."""
        return False

    def omissions(self, value: V, sentence: Sentence) -> Iterable[Decision]:
        """The decisions that a finished value rejects by leaving them out."""
        return ()

    def labelled_phrases(self, value: V, sentence: Sentence) -> Iterable[LabelledPhrase]:
        """The phrases whose labels the parser should offer again in other sentences."""
        return ()


@dataclass(frozen=True)
class Projector(ABC, Generic[V]):
    """The part of a layer that carries a sentence's annotation onto its translation."""

    layer: Layer[V]

    @abstractmethod
    def project(
        self, value: V, translation: "Translation", guesses: Mapping[str, Guess]
    ) -> Prediction[V]:
        """Project the source's value. `guesses` are the doubts that a model had of it."""


@dataclass(frozen=True)
class Scorer(Generic[V]):
    """The part of a layer that turns its claims into scores."""

    layer: Layer[V]

    by_characters: ClassVar[bool] = False
    """Whether claims hold offsets in the text without its white space, in place of words."""

    def tally(
        self, gold: Mapping[str, Collection[Claim]], found: Mapping[str, Collection[Claim]]
    ) -> dict[str, Tally]:
        """Count the claims that two sides share, by metric. Their words are numbered alike."""
        return {
            metric: Tally(
                (Counter(wanted) & Counter(found[metric])).total(), len(wanted), len(found[metric])
            )
            for metric, wanted in gold.items()
        }

    def overall(self, tallies: Mapping[str, Tally]) -> Mapping[str, float]:
        """Scores that combine several of a corpus's tallies."""
        return {}

    def correspondence(self, one: V, other: V) -> Mapping[str, str]:
        """Map the nodes of `one` to those of `other`. Empty if their ids already correspond."""
        return {}


@dataclass(frozen=True)
class Storage(Generic[V]):
    """The part of a layer that speeds up importing, loading and indexing its annotations."""

    layer: Layer[V]

    def restore(self, text: str, sentence: Sentence) -> V | None:
        """Read a text that `write` produced. A layer may trust it, and skip its checks."""
        return self.layer.interpret(text, sentence).value

    def is_surely_valid(self, value: V, sentence: Sentence, conventions: Conventions) -> bool:
        """A quick test that a value has no error. False only means that `review` must decide."""
        return False

    def lemmas(self, text: str) -> Collection[str]:
        """The lemmas in a text that `write` produced, for the search index. Run on each save."""
        return ()


@dataclass(frozen=True)
class OfficialValidator(ABC, Generic[V]):
    """The part of a layer that asks its field's own validator. Each problem has a `rule`."""

    layer: Layer[V]

    title: ClassVar[str]
    format: ClassVar[str]
    """The format of the files that it reads."""

    @abstractmethod
    def scope(self, conventions: Conventions) -> str:
        """Say which of its rules apply under these conventions."""

    @abstractmethod
    def explain(self, rule: str) -> str:
        """Say in a few words what breaks the rule of this name, if that is known."""

    @abstractmethod
    def strict(self, conventions: Conventions) -> Conventions:
        """The conventions for judging a file, where labels of no known scheme excuse nothing."""

    @abstractmethod
    def problems(
        self, value: V, sentence: Sentence, conventions: Conventions, known: Collection[Problem]
    ) -> Iterable[Problem]:
        """Validate a value, which may be unfinished, without repeating the `known` problems."""

    @abstractmethod
    def file_problems(
        self, lines: Iterable[str], conventions: Conventions
    ) -> Iterator[Sequence[Problem]]:
        """Yield the problems of each of a file's sentences, and then those of the whole."""

    @abstractmethod
    def permitted(self, conventions: Conventions) -> Mapping[str, Collection[str]]:
        """The labels that it accepts, by feature, or by a feature and a caption: `feats NOUN`."""


_GRAPH_METRIC = "f1"


class GraphReferee(Referee[V]):
    """The default referee, for a layer whose nodes are its words.

    Each edge and feature is a statement, held as the edit that makes it: `attach` or `set`.
    Statements that fill the same slot conflict.

    >>> from parser_backend.layers import get_layer
    >>> from parser_backend.scoring.adjudication import Dispute
    >>> referee, sentence = GraphReferee(get_layer("tags")), Sentence.from_forms(["so", "tired"])
    >>> Dispute(referee, [("R", "A"), ("R", "V")], sentence).result({0: [1]})
    ('R', 'V')
    """

    measures = (Measure(_GRAPH_METRIC, "F1"),)
    aspects = ("edge", "feature")

    def statements(self, values: Sequence[V], sentence: Sentence) -> list[list[Statement]]:
        return [list(_statements(self.graph(value, sentence))) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> V:
        text = self.layer.write(self.layer.empty(sentence), sentence)
        for edit in contents(statements, *self.aspects):
            text = self.layer.edit(text, sentence, edit)
        return self.layer.read(text, sentence).require()


def _graph_claims(graph: Graph) -> dict[str, list[Claim]]:
    words = {node.id: node.words for node in graph.nodes}
    edits: list[Edit] = [statement.content for statement in _statements(graph)]
    return {
        _GRAPH_METRIC: [
            Claim(
                tuple(word for node in edit.nodes for word in words[node]),
                f"{edit.key}={edit.value}" if edit.key else edit.value,
            )
            for edit in edits
        ]
    }


def _statements(graph: Graph) -> Iterator[Statement]:
    nodes = {node.id: node for node in graph.nodes}
    for edge in graph.edges:
        edit = Edit("attach", (edge.dependent, edge.head), value=edge.label)
        says = f"{edge.label} → {nodes[edge.head].label}".strip()
        words = nodes[edge.dependent].words
        yield Statement("edge", edit, says, edge.label or "edge", words, [edge.head_slot])
    for node in graph.nodes:
        for key, value in node.features.items():
            edit, says = Edit("set", (node.id,), key, value), f"{key}={value}"
            yield Statement("feature", edit, says, says, node.words, [slot(node.id, key)])


def _with_problems(reading: Reading[V], found: Iterable[Problem]) -> Reading[V]:
    if not (found := list(found)):
        return reading
    places = {(m.node, m.feature): m.place for m in reversed(reading.mentions)}
    placed = (_placed(problem, places) for problem in found)
    return replace(reading, problems=(*reading.problems, *placed))


def _placed(problem: Problem, places: Mapping[tuple[str, str | None], Place]) -> Problem:
    if problem.place or not problem.nodes:
        return problem
    node = problem.nodes[0]
    return replace(problem, place=places.get((node, problem.feature)) or places.get((node, None)))
