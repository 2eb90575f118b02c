"""The UD layer."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from parser_backend.graph import Graph
from parser_backend.guidance import EditIntent, LabelledPhrase
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Prediction,
    Predictor,
    Reading,
    Scorer,
    Storage,
    Tally,
)
from parser_backend.layers.ud import checks, editing, notation
from parser_backend.layers.ud.graph import graph
from parser_backend.layers.ud.inventory import INVENTORY, own_labels
from parser_backend.layers.ud.memory import labelled_words
from parser_backend.layers.ud.misc import with_misc_of
from parser_backend.layers.ud.retokenising import carry, join
from parser_backend.layers.ud.scoring import UdReferee, accept_lemmas_without_gold, claims
from parser_backend.layers.ud.validator import UdValidator
from parser_backend.layers.ud.validator.scope import SCHEMES
from parser_backend.layers.ud.value import BLANK, UdAnalysis, empty
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


class UniversalDependencies(Layer[UdAnalysis]):
    """Universal Dependencies, written as CoNLL-U's token lines. `editing` lists its edits.

    >>> layer, sentence = UniversalDependencies(), Sentence.from_forms(["Birds", "sing"])
    >>> text = layer.edit("", sentence, Edit("attach", ("w0", "w1"), value="nsubj"))
    >>> text.split()[:10]
    ['1', 'Birds', '_', '_', '_', '_', '2', 'nsubj', '_', '_']
    >>> [problem.message for problem in layer.review(text, sentence).problems]
    ['UPOS is still blank for every word', 'HEAD is still blank for `sing`']
    """

    name = "ud"
    title = "UD"
    introduction = Introduction(
        "Universal Dependencies",
        "Each word's lemma, part of speech and features, and the word that it depends on.",
        "ud",
    )
    pictures = ("arcs", "graph")
    inventory = INVENTORY
    options: ClassVar = {"relations": SCHEMES}
    guides = ("gfl",)

    def empty(self, sentence: Sentence) -> UdAnalysis:
        return empty(sentence)

    def interpret(self, text: str, sentence: Sentence) -> Reading[UdAnalysis]:
        return notation.read(text, sentence)

    def write(self, value: UdAnalysis, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def check(
        self, value: UdAnalysis, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return checks.check(value, sentence, conventions)

    def graph(self, value: UdAnalysis, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        value = self.read(text, sentence).require()
        return notation.rewrite(text, editing.apply(value, edit), sentence)

    def referee(self) -> UdReferee:
        return UdReferee(self)

    def claims(self, value: UdAnalysis, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        return claims(value)

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: UdAnalysis | None
    ) -> Prediction[UdAnalysis]:
        from parser_backend.layers.ud import prediction

        return prediction.predict(scores, sentence, fixed)

    def mend(
        self, scores: "Scores", sentence: Sentence, value: UdAnalysis, open_slots: Collection[str]
    ) -> Prediction[UdAnalysis]:
        from parser_backend.layers.ud.prediction import mend

        return mend(scores, sentence, value, open_slots)

    def carry(
        self, value: UdAnalysis, change: Retokenisation, text: str | None = None
    ) -> Carried[UdAnalysis]:
        carried = carry(value, change)
        return replace(carried, text=notation.rewrite(text or "", carried.value, change.new))

    def join(
        self,
        first: tuple[UdAnalysis, Sentence],
        second: tuple[UdAnalysis, Sentence],
        joined: Sentence,
    ) -> Carried[UdAnalysis]:
        return join(first, second, joined)

    def labels(self, value: UdAnalysis) -> Mapping[str, Collection[str]]:
        return own_labels(value)

    def editor(self) -> "UdEditor":
        return UdEditor(self)

    def predictor(self) -> "UdPredictor":
        return UdPredictor(self)

    def scorer(self) -> "UdScorer":
        return UdScorer(self)

    def storage(self) -> "UdStorage":
        return UdStorage(self)

    def validator(self) -> UdValidator:
        return UdValidator(self)


class UdEditor(Editor[UdAnalysis]):
    def intent(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
        return editing.intent(edit, before, after)

    def rewrite(self, text: str, value: UdAnalysis, sentence: Sentence) -> str:
        return notation.rewrite(text, value, sentence)


class UdPredictor(Predictor[UdAnalysis]):
    learns_from_files = True

    def labelled_phrases(self, value: UdAnalysis, sentence: Sentence) -> Iterable[LabelledPhrase]:
        return labelled_words(value, sentence)

    def inherit(self, predicted: UdAnalysis, replaced: UdAnalysis) -> UdAnalysis:
        return with_misc_of(predicted, replaced)

    def is_partial(self, value: UdAnalysis, sentence: Sentence) -> bool:
        return any(row.head is None or BLANK in (row.upos, row.deprel) for row in value.words)


class UdScorer(Scorer[UdAnalysis]):
    def tally(
        self, gold: Mapping[str, Collection[Claim]], found: Mapping[str, Collection[Claim]]
    ) -> dict[str, Tally]:
        lemmas = accept_lemmas_without_gold(gold["lemma"], found["lemma"])
        return super().tally(gold, {**found, "lemma": lemmas})


class UdStorage(Storage[UdAnalysis]):
    def restore(self, text: str, sentence: Sentence) -> UdAnalysis | None:
        return notation.restore(text, sentence)

    def is_surely_valid(
        self, value: UdAnalysis, sentence: Sentence, conventions: Conventions
    ) -> bool:
        return checks.is_surely_valid(value, sentence, conventions)

    def lemmas(self, text: str) -> Collection[str]:
        return set(text.split("\t")[2::9])
