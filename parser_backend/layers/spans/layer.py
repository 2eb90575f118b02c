"""The base class of the span layers, with the suggestions and agreement that they share.

What an editor offers, likeliest first. What has been `typed` narrows a list.

| Kind | Nodes | Offers | Hint | Value |
|---|---|---|---|---|
| `label` | words, or a span | the corpus's labels, those fit for the words first | meaning | the label |
| `help` | a span | the parts of its label | meaning | the part |
| `complete` | | labels after `=`, and else the words' names | | replaces `typed`, which ends at `offset` |

Typing also finds a label by a word of its meaning. All kinds work on unreadable text.
"""  # noqa: E501

from abc import abstractmethod
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

from parser_backend.graph import Graph, slot
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    LabelSet,
    Layer,
    Query,
    Reading,
    Suggestion,
)
from parser_backend.layers.offsets import words_of
from parser_backend.layers.phrases import (
    PhraseError,
    Phrases,
    labelling_lines,
    narrowed,
    spell_name,
)
from parser_backend.layers.spans import checks, editing
from parser_backend.layers.spans.notation import (
    carry,
    join,
    read_lines,
    reading,
    revise_lines,
    write_line,
)
from parser_backend.layers.spans.value import (
    LABEL,
    Group,
    Groups,
    graph,
    identified,
    ordered,
    words_named,
)
from parser_backend.problem import Problem, Severity, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Coding, Measure, Referee, Statement, contents, spelled
from parser_backend.sentence import Json, Sentence

# What an editor offers, likeliest first. What has been `typed` narrows a list.


KINDS = ("label", "help", "complete")


def _suggest(
    layer: "SpanLayer", text: str, sentence: Sentence, query: Query, conventions: Conventions
) -> list[Suggestion]:
    if query.kind not in KINDS:
        raise unknown_name("query", query.kind, KINDS)
    meanings = layer.meanings(conventions)
    labels = [Suggestion(label, meaning, label) for label, meaning in meanings.items()]
    if query.kind == "complete":
        return _complete(layer, labels, text, sentence, query)
    if query.kind == "label":
        words = sorted(w for w in words_named(query.nodes) if w < len(sentence.words))
        return layer.offer(labels, sentence, words, query.typed)
    groups = identified(layer.read(text, sentence).value or ())
    chosen = (groups[node].label for node in query.nodes if node in groups)
    parts = (part for label in chosen for part in layer.parts(label))
    return [Suggestion(part, meanings.get(part, ""), part) for part in parts]


def matching(labels: Sequence[Suggestion], typed: str) -> list[Suggestion]:
    """Those whose label has what is typed, and then those whose meaning has."""
    found = narrowed(labels, typed)
    return found + [s for s in labels if s not in found and typed.casefold() in s.hint.casefold()]


def _complete(
    layer: "SpanLayer", labels: Sequence[Suggestion], text: str, sentence: Sentence, query: Query
) -> list[Suggestion]:
    line = labelling_lines(text[: max(query.offset - len(query.typed), 0)])[-1]
    phrases, words = Phrases(sentence), tuple[int, ...]()
    if line.comment or line.name:
        return []
    if not line.is_target:
        return narrowed((Suggestion(name, "", name) for name in phrases.names), query.typed)
    with suppress(PhraseError):
        words = words_of(phrases.read(line.words))
    offered = layer.offer(labels, sentence, words, query.typed)
    return [label._replace(value=spell_name(label.value)) for label in offered]


LABEL_ALPHA = Measure("label_alpha", "Alpha on labels", "alpha")


class SpansReferee(Referee[Groups]):
    measures: ClassVar[tuple[Measure, ...]] = (
        Measure("labelled", "Labelled F1"),
        Measure("unlabelled", "Unlabelled F1"),
        LABEL_ALPHA,
    )
    aspects = ("span",)

    def codings(self, value: Groups, sentence: Sentence) -> Mapping[str, Coding]:
        """Several labels on the same words count as one."""
        labels: dict[Hashable, str] = {}
        for words, label in value:
            labels[words] = f"{labels[words]} {label}" if words in labels else label
        return {LABEL_ALPHA.name: labels}

    def statements(self, values: Sequence[Groups], sentence: Sentence) -> list[list[Statement]]:
        return [[_statement(group, sentence) for group in value] for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Groups:
        return ordered(contents(statements, "span"))


def _statement(group: Group, sentence: Sentence) -> Statement:
    says = f"{spelled(group.words, sentence)} = {group.label}".lstrip()
    return Statement("span", group, says, group.label, group.words, group.words or ["sentence"])


class SpanLayer(Layer[Groups]):
    """`editing` lists its gestures, `suggesting` its queries, and `graphing` its nodes and slots.

    Its one label set, and the head that predicts it, have the layer's name.
    """

    pictures = ("spans",)
    labels_sentences: ClassVar[bool] = False
    """Whether a label may be that of the whole sentence."""
    fewest_words: ClassVar[int] = 1
    """A group that retokenising leaves with fewer is removed."""
    standard_labels: ClassVar[bool] = True
    """Whether a file, outside any corpus, is expected to keep to the layer's inventory."""

    @abstractmethod
    def check_shapes(
        self, groups: Mapping[str, Group], sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        """What is wrong with the words that the groups have, whatever their labels."""

    @abstractmethod
    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str | None]:
        """What the layer's head should learn to say of each word. None is not known."""

    def parts(self, label: str) -> Sequence[str]:
        """The members of the label set that a label is made of."""
        return (label,)

    def place(self, group: Group, others: Sequence[Group]) -> list[Group]:
        """All the groups, once a gesture has given this one its words."""
        return [group, *(other for other in others if not other.touches(group))]

    def relabel(self, group: Group, others: Sequence[Group]) -> list[Group]:
        """All the groups, once a gesture has given this one its label."""
        return [group, *others]

    def offer(
        self, labels: Sequence[Suggestion], sentence: Sentence, words: Sequence[int], typed: str
    ) -> list[Suggestion]:
        """The labels to offer for these words, the fittest first."""
        return matching(labels, typed)

    def meanings(self, conventions: Conventions) -> dict[str, str]:
        """The corpus's labels, each with its meaning if one is known."""
        labels, closed = self._label_set(conventions)
        scheme = conventions.scheme
        explained = scheme.meanings if scheme else self.inventory.get(self.name, {})
        usual = {label: text for label, text in explained.items() if label in labels or not closed}
        return usual | dict.fromkeys(sorted(labels - usual.keys()), "")

    def revise(self, text: str, wanted: Groups, change: Retokenisation) -> str:
        """Readable `text`, changed as little as it takes to say `wanted` of the new sentence."""
        return "\n".join(revise_lines(labelling_lines(text), wanted, change))

    def empty(self, sentence: Sentence) -> Groups:
        return ()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Groups]:
        found = read_lines(labelling_lines(text), Phrases(sentence), self.labels_sentences)
        return reading(*found)

    def write(self, value: Groups, sentence: Sentence) -> str:
        phrases = Phrases(sentence)
        return "\n".join(write_line(group, phrases) for group in value)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return Phrases(sentence).names

    def check(
        self, value: Groups, sentence: Sentence, conventions: Conventions
    ) -> Iterator[Problem]:
        groups = identified(value)
        severity: Severity = "error" if self._label_set(conventions).closed else "warning"
        is_settled = self.standard_labels or self.name in conventions.label_sets
        if is_settled and (known := self.meanings(conventions)):
            yield from checks.unknown_labels(groups, known, severity, self.parts)
        yield from self.check_shapes(groups, sentence, conventions)

    def graph(self, value: Groups, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        wanted = editing.apply(self, self.read(text, sentence).require(), sentence, edit)
        return self.editor().rewrite(text, wanted, sentence)

    def without(self, value: Groups, sentence: Sentence, slots: Collection[str]) -> Groups:
        groups = identified(value).items()
        return tuple(group for node, group in groups if slot(node, LABEL) not in slots)

    def referee(self) -> SpansReferee:
        return SpansReferee(self)

    def claims(self, value: Groups, sentence: Sentence) -> dict[str, list[Claim]]:
        return {
            "labelled": [Claim(*group) for group in value],
            "unlabelled": [Claim(group.words) for group in value if group.words],
        }

    def carry(
        self, value: Groups, change: Retokenisation, text: str | None = None
    ) -> Carried[Groups]:
        carried = carry(value, change, self.fewest_words)
        if not text or self.read(text, change.old).value != value:
            return carried
        return replace(carried, text=self.revise(text, carried.value, change))

    def join(
        self, first: tuple[Groups, Sentence], second: tuple[Groups, Sentence], joined: Sentence
    ) -> Carried[Groups]:
        return join(first[0], second[0], len(first[1].words))

    def labels(self, value: Groups) -> Mapping[str, Collection[str]]:
        return {self.name: {part for group in value for part in self.parts(group.label)}}

    def _label_set(self, conventions: Conventions) -> LabelSet:
        return conventions.label_sets.get(self.name, LabelSet(frozenset()))

    def editor(self) -> "SpansEditor":
        return SpansEditor(self)


class SpansEditor(Editor[Groups]):
    layer: SpanLayer

    def rewrite(self, text: str, value: Groups, sentence: Sentence) -> str:
        if self.layer.read(text, sentence).value is None:
            return self.layer.write(value, sentence)
        in_place = tuple((word,) for word in range(len(sentence.words)))
        return self.layer.revise(text, value, Retokenisation(sentence, sentence, in_place))

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        return _suggest(self.layer, text, sentence, query, conventions)

    def measures(self, value: Groups, sentence: Sentence) -> Mapping[str, Json]:
        return {"spans": sum(bool(group.words) for group in value)}
