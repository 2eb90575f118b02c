"""The semantic dependency layer."""

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from parser_backend.graph import Graph
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Prediction,
    Reading,
)
from parser_backend.layers.phrases import Phrases
from parser_backend.layers.semdep import editing, notation
from parser_backend.layers.semdep.checks import check
from parser_backend.layers.semdep.editing import carry, join
from parser_backend.layers.semdep.scoring import SemdepReferee
from parser_backend.layers.semdep.value import (
    INVENTORY,
    Dependencies,
    WordEntry,
    graph,
    without,
)
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


class SemanticDependencies(Layer[Dependencies]):
    """Semantic dependencies. `notation` shows how they are written, and `editing` lists edits.

    >>> layer, sentence = SemanticDependencies(), Sentence.from_forms(["Birds", "sing"])
    >>> layer.edit("sing top", sentence, Edit("attach", ("w0", "w1"), value="ARG1"))
    'sing top ARG1: Birds'
    """

    name = "semdep"
    title = "SemDep"
    introduction = Introduction(
        "Semantic dependencies",
        "Links from predicates to their arguments. A word may have several heads.",
        "semdep",
    )
    pictures = ("arcs", "graph")
    inventory = INVENTORY

    def empty(self, sentence: Sentence) -> Dependencies:
        return Dependencies((WordEntry(),) * len(sentence.words))

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return Phrases(sentence).names

    def interpret(self, text: str, sentence: Sentence) -> Reading[Dependencies]:
        return notation.read(text, sentence)

    def write(self, value: Dependencies, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def check(
        self, value: Dependencies, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return check(value, sentence.words, conventions)

    def graph(self, value: Dependencies, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        edited = editing.apply(self.read(text, sentence).require(), edit)
        return notation.rewrite(text, edited, sentence)

    def referee(self) -> SemdepReferee:
        return SemdepReferee(self)

    def claims(self, value: Dependencies, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        """List what is scored. As in SemEval's scorer, a top counts as an arc from a root."""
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
        return without(value, slots)

    def carry(
        self, value: Dependencies, change: Retokenisation, text: str | None = None
    ) -> Carried[Dependencies]:
        return carry(value, change)

    def join(
        self,
        first: tuple[Dependencies, Sentence],
        second: tuple[Dependencies, Sentence],
        joined: Sentence,
    ) -> Carried[Dependencies]:
        return Carried(join(first[0], second[0]))

    def labels(self, value: Dependencies) -> Mapping[str, Collection[str]]:
        return {
            "label": {arc.label for arc in value.arcs},
            "sense": {entry.sense for entry in value.entries if entry.sense},
        }

    def editor(self) -> "SemdepEditor":
        return SemdepEditor(self)


class SemdepEditor(Editor[Dependencies]):
    def rewrite(self, text: str, value: Dependencies, sentence: Sentence) -> str:
        return notation.rewrite(text, value, sentence)
