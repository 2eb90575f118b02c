"""The AMR layer's answers to the questions that every layer is asked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from parser_backend.graph import Graph
from parser_backend.guidance import Verdict
from parser_backend.layers.amr import (
    anchoring,
    carrying,
    checks,
    editing,
    graphing,
    metrics,
    notation,
    prediction,
    remarks,
    roles,
    suggesting,
)
from parser_backend.layers.amr.refereeing import AmrReferee
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.amr.vocabulary import Vocabulary
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Layer,
    Prediction,
    Query,
    Reading,
    Suggestion,
    Tally,
)
from parser_backend.memory import Evocation
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model import Scores


class AbstractMeaningRepresentation(Layer[Amr]):
    """Its notation is PENMAN. `editing` lists its gestures, and `suggesting` its queries.

    >>> layer, sentence = AbstractMeaningRepresentation(), Sentence.from_forms(["Birds", "sing"])
    >>> text = layer.edit("", sentence, Edit("add", ("root", "w1"), value="sing-01"))
    >>> text, layer.measures(layer.read(text, sentence).require(), sentence)["uncovered"]
    ('(s / sing-01~e.1)', [0])
    """

    name = "amr"
    title = "AMR"
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {roles.ROLE: roles.MEANINGS}
    anchored = False
    guides = ("entities", "mwe")

    def empty(self, sentence: Sentence) -> Amr:
        return Amr()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Amr]:
        return notation.read(text)

    def write(self, value: Amr, sentence: Sentence) -> str:
        return notation.write(value)

    def check(self, value: Amr, sentence: Sentence, conventions: Conventions) -> Iterable[Problem]:
        return checks.check(value, sentence, conventions)

    def graph(self, value: Amr, sentence: Sentence) -> Graph:
        return graphing.graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        return editing.apply(text, sentence, edit)

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        propbank, own = conventions.lexicons.get("propbank"), conventions.label_sets.get(roles.ROLE)
        vocabulary = Vocabulary(prediction.inventory(), propbank, own)
        return suggesting.suggest(text, sentence, query, vocabulary)

    def fragment(self, value: Amr, sentence: Sentence, word: int) -> str | None:
        return anchoring.fragment(value, sentence, word)

    def referee(self) -> AmrReferee:
        return AmrReferee(self)

    def claims(self, value: Amr, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        return metrics.claims(value)

    def compare(self, gold: Amr, predicted: Amr, sentence: Sentence) -> dict[str, Tally]:
        return metrics.match(gold, predicted) | super().compare(gold, predicted, sentence)

    def correspondence(self, one: Amr, other: Amr) -> Mapping[str, str]:
        return metrics.correspondence(one, other)

    def predict(self, scores: "Scores", sentence: Sentence, fixed: Amr | None) -> Prediction[Amr]:
        return prediction.predict(scores, sentence, fixed)

    def mend(
        self, scores: "Scores", sentence: Sentence, value: Amr, open_slots: Collection[str]
    ) -> Prediction[Amr]:
        from parser_backend.layers.amr.prediction.mending import mend

        return mend(scores, sentence, value, open_slots)

    def verdict(self, edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> Verdict:
        return editing.verdict(edit, before, after)

    def rewrite(self, text: str, value: Amr, sentence: Sentence) -> str:
        return remarks.rewrite(text, value)

    def evocations(self, value: Amr, sentence: Sentence) -> Iterable[Evocation]:
        return anchoring.evocations(value, sentence)

    def carry(self, value: Amr, change: Retokenisation, text: str | None = None) -> Carried[Amr]:
        return carrying.carry(value, change, text)

    def join(
        self, first: tuple[Amr, Sentence], second: tuple[Amr, Sentence], joined: Sentence
    ) -> Carried[Amr]:
        return carrying.join(first, second)

    def labels(self, value: Amr) -> Mapping[str, Collection[str]]:
        used = {roles.base_of(site.role) for site in value.sites if site.head}
        return {roles.ROLE: set(filter(roles.is_listable, used))}

    def measures(self, value: Amr, sentence: Sentence) -> Mapping[str, Json]:
        return {"concepts": len(value.instances), "uncovered": anchoring.uncovered(value, sentence)}
