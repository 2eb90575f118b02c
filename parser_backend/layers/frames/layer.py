"""The frames layer's answers to the questions that every layer is asked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Self

from parser_backend.graph import Graph
from parser_backend.layers.base import (
    Carried,
    Conventions,
    Edit,
    Layer,
    Prediction,
    Query,
    Reading,
    Suggestion,
    Tally,
)
from parser_backend.layers.frames import (
    carrying,
    checks,
    editing,
    graphing,
    mending,
    metrics,
    notation,
    suggesting,
)
from parser_backend.layers.frames.inventory import TITLES
from parser_backend.layers.frames.offers import Offers
from parser_backend.layers.frames.phrases import Phrases
from parser_backend.layers.frames.refereeing import FramesReferee
from parser_backend.layers.frames.value import INVENTORIES, Frames, Inventory
from parser_backend.memory import Evocation
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model import Scores


@dataclass(frozen=True)
class FrameSemantics(Layer[Frames]):
    """`editing` lists its gestures, `suggesting` its queries, and `ids` its nodes and slots.

    >>> layer, sentence = FrameSemantics(), Sentence.from_forms(["She", "gave", "it", "up"])
    >>> text = layer.edit("", sentence, Edit("add", ("w1", "w3"), value="give_up.07"))
    >>> print(layer.edit(text, sentence, Edit("fill", ("roleset:w1+w3", "w0"), key="ARG0")))
    gave + up = give_up.07 give_up
      ARG0: She
    """

    inventories: tuple[Inventory, ...] = INVENTORIES
    """Those that it predicts."""

    name = "frames"
    title = "Frames"
    pictures = ("spans", "graph")
    options: ClassVar[Mapping[str, Mapping[str, str]]] = {
        "inventory": {**TITLES, "both": "FrameNet and PropBank"}
    }
    claims_text = True

    def empty(self, sentence: Sentence) -> Frames:
        return Frames()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Frames]:
        return notation.read(text, sentence)

    def write(self, value: Frames, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return Phrases(sentence).names

    def check(
        self, value: Frames, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return checks.check(value, sentence, conventions)

    def graph(self, value: Frames, sentence: Sentence) -> Graph:
        return graphing.graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        return editing.apply(text, sentence, edit, conventions or Conventions())

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        offers = Offers(conventions, self._inventories(conventions))
        return suggesting.suggest(text, sentence, query, offers)

    def referee(self) -> FramesReferee:
        return FramesReferee(self)

    def claims(self, value: Frames, sentence: Sentence) -> metrics.Claims:
        return metrics.claims(value, sentence)

    def tally(self, gold: metrics.Claims, found: metrics.Claims) -> dict[str, Tally]:
        return metrics.tally(gold, found)

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Frames | None
    ) -> Prediction[Frames]:
        from parser_backend.layers.frames.prediction import predict

        return predict(scores, sentence, fixed, self.inventories)

    def mend(
        self, scores: "Scores", sentence: Sentence, value: Frames, open_slots: Collection[str]
    ) -> Prediction[Frames]:
        """Targets and frames stay, and their open elements are decoded again."""
        fixed = mending.loosened(value, open_slots)
        found = self.predict(scores, sentence, fixed)
        kept = mending.less_rejected(found.value, fixed, scores.guidance.rejected)
        return replace(found, value=kept)

    def rewrite(self, text: str, value: Frames, sentence: Sentence) -> str:
        return mending.rewrite(text, value, sentence)

    def evocations(self, value: Frames, sentence: Sentence) -> Iterable[Evocation]:
        return [Evocation(instance.words, instance.frame) for instance in value.instances]

    def tuned(self, conventions: Conventions) -> Self:
        return replace(self, inventories=tuple(self._inventories(conventions)))

    def narrow(self, value: Frames, conventions: Conventions) -> Frames:
        return value.only(*self._inventories(conventions))

    def carry(
        self, value: Frames, change: Retokenisation, text: str | None = None
    ) -> Carried[Frames]:
        return carrying.carry(value, change, text)

    def join(
        self, first: tuple[Frames, Sentence], second: tuple[Frames, Sentence], joined: Sentence
    ) -> Carried[Frames]:
        return Carried(carrying.join(first[0], second[0], len(first[1].words)))

    def measures(self, value: Frames, sentence: Sentence) -> Mapping[str, Json]:
        elements = sum(len(instance.elements) for instance in value.instances)
        return {"instances": len(value.instances), "elements": elements}

    def _inventories(self, conventions: Conventions) -> list[Inventory]:
        chosen = self.option("inventory", conventions)
        return [name for name in INVENTORIES if chosen == name] or list(INVENTORIES)
