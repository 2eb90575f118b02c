"""The base class of the span layers."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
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
from parser_backend.layers.phrases import (
    Phrases,
    labelling_lines,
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
from parser_backend.layers.spans.projection import SpansProjector
from parser_backend.layers.spans.scoring import SpansReferee
from parser_backend.layers.spans.suggestions import matching, suggest
from parser_backend.layers.spans.value import (
    LABEL,
    Group,
    Groups,
    graph,
    identified,
)
from parser_backend.problem import Problem, Severity
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence


class SpanLayer(Layer[Groups]):
    """A layer of labelled spans. `editing` lists its edits, and `suggestions` its queries.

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
        """Check the groups' words, as for overlaps and gaps, whatever their labels."""

    @abstractmethod
    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str | None]:
        """Give each word's training label for the layer's head, or None where it is unknown."""

    def parts(self, label: str) -> Sequence[str]:
        """The members of the label set that a label is made of."""
        return (label,)

    def place(self, group: Group, others: Sequence[Group]) -> list[Group]:
        """Add a new or moved group, and return all groups. By default, overlapped ones go."""
        return [group, *(other for other in others if not other.touches(group))]

    def relabel(self, group: Group, others: Sequence[Group]) -> list[Group]:
        """Add a relabelled group, and return all groups."""
        return [group, *others]

    def offer(
        self, labels: Sequence[Suggestion], sentence: Sentence, words: Sequence[int], typed: str
    ) -> list[Suggestion]:
        """The labels to offer for these words, the likeliest first."""
        return matching(labels, typed)

    def meanings(self, conventions: Conventions) -> dict[str, str]:
        """The corpus's labels, each with its meaning if one is known."""
        labels, closed = self._label_set(conventions)
        scheme = conventions.scheme
        explained = scheme.meanings if scheme else self.inventory.get(self.name, {})
        usual = {label: text for label, text in explained.items() if label in labels or not closed}
        return usual | dict.fromkeys(sorted(labels - usual.keys()), "")

    def revise(self, text: str, wanted: Groups, change: Retokenisation) -> str:
        """Change readable `text` minimally, so that it says `wanted` of the new sentence."""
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

    def projector(self) -> SpansProjector | None:
        return SpansProjector(self)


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
        return suggest(self.layer, text, sentence, query, conventions)

    def measures(self, value: Groups, sentence: Sentence) -> Mapping[str, Json]:
        return {"spans": sum(bool(group.words) for group in value)}
