"""The semantic dependency layer's answers to the questions that every layer is asked."""

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from parser_backend.graph import Graph
from parser_backend.layers.base import Carried, Claim, Conventions, Edit, Layer, Prediction, Reading
from parser_backend.layers.phrasing.phrases import Phrases
from parser_backend.layers.semdep import carrying, checks, editing, graphing, notation
from parser_backend.layers.semdep.inventory import INVENTORY
from parser_backend.layers.semdep.refereeing import SemdepReferee
from parser_backend.layers.semdep.value import Dependencies, Entry
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model import Scores


class SemanticDependencies(Layer[Dependencies]):
    """`notation` shows how it is written, and `editing` lists its gestures.

    >>> layer, sentence = SemanticDependencies(), Sentence.from_forms(["Birds", "sing"])
    >>> layer.edit("sing top", sentence, Edit("attach", ("w0", "w1"), value="ARG1"))
    'sing top ARG1: Birds'
    """

    name = "semdep"
    title = "SemDep"
    pictures = ("arcs", "graph")
    inventory = INVENTORY

    def empty(self, sentence: Sentence) -> Dependencies:
        return Dependencies((Entry(),) * len(sentence.words))

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return Phrases(sentence).names

    def interpret(self, text: str, sentence: Sentence) -> Reading[Dependencies]:
        return notation.read(text, sentence)

    def write(self, value: Dependencies, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def check(
        self, value: Dependencies, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return checks.check(value, sentence.words, conventions)

    def graph(self, value: Dependencies, sentence: Sentence) -> Graph:
        return graphing.graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        edited = editing.apply(self.read(text, sentence).require(), edit)
        return notation.rewrite(text, edited, sentence)

    def referee(self) -> SemdepReferee:
        return SemdepReferee(self)

    def claims(self, value: Dependencies, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        """As in SemEval's scorer, a top counts as an arc from a word before the first."""
        tops = [Claim((word,)) for word in value.tops]
        return {
            "labelled": [*tops, *(Claim(arc.ends, arc.label) for arc in value.arcs)],
            "unlabelled": [*tops, *(Claim(arc.ends) for arc in value.arcs)],
            "tops": tops,
            "senses": [Claim((n,), e.sense) for n, e in enumerate(value.entries) if e.sense],
        }

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Dependencies | None
    ) -> Prediction[Dependencies]:
        from parser_backend.layers.semdep import prediction

        return prediction.predict(scores, sentence, fixed or self.empty(sentence))

    def without(
        self, value: Dependencies, sentence: Sentence, slots: Collection[str]
    ) -> Dependencies:
        return graphing.without(value, slots)

    def rewrite(self, text: str, value: Dependencies, sentence: Sentence) -> str:
        return notation.rewrite(text, value, sentence)

    def carry(
        self, value: Dependencies, change: Retokenisation, text: str | None = None
    ) -> Carried[Dependencies]:
        return carrying.carry(value, change)

    def join(
        self,
        first: tuple[Dependencies, Sentence],
        second: tuple[Dependencies, Sentence],
        joined: Sentence,
    ) -> Carried[Dependencies]:
        return Carried(carrying.join(first[0], second[0]))

    def labels(self, value: Dependencies) -> Mapping[str, Collection[str]]:
        return {
            "label": {arc.label for arc in value.arcs},
            "sense": {entry.sense for entry in value.entries if entry.sense},
        }
