"""The frames layer."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from parser_backend.graph import Graph
from parser_backend.guidance import LabelledPhrase
from parser_backend.layers.base import (
    Carried,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Prediction,
    Predictor,
    Query,
    Reading,
    Scorer,
    Suggestion,
    Tally,
)
from parser_backend.layers.frames import checks, editing, notation
from parser_backend.layers.frames.editing import carry, join, rewrite, without_open_elements
from parser_backend.layers.frames.ids import graph
from parser_backend.layers.frames.inventory import TITLES
from parser_backend.layers.frames.notation import FramePhrases
from parser_backend.layers.frames.projection import FramesProjector
from parser_backend.layers.frames.scoring import Claims, FramesReferee, claims, tally
from parser_backend.layers.frames.suggestions import FrameSuggester, suggest
from parser_backend.layers.frames.value import INVENTORIES, Frames, Inventory
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Json, Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


@dataclass(frozen=True)
class FrameSemantics(Layer[Frames]):
    """The layer of FrameNet frames and PropBank rolesets.

    `editing` lists its edits, `suggestions` its queries, and `ids` its nodes and slots.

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
    introduction = Introduction(
        "FrameNet frames and PropBank roles",
        "The events that words evoke, and who or what takes part in them.",
        "frames",
    )
    pictures = ("spans", "graph")
    options: ClassVar[Mapping[str, Mapping[str, str]]] = {
        "inventory": {**TITLES, "both": "FrameNet and PropBank"}
    }

    def empty(self, sentence: Sentence) -> Frames:
        return Frames()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Frames]:
        return notation.read(text, sentence)

    def write(self, value: Frames, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return FramePhrases(sentence).names

    def check(
        self, value: Frames, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return checks.check(value, sentence, conventions)

    def graph(self, value: Frames, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        return editing.apply(text, sentence, edit, conventions or Conventions())

    def referee(self) -> FramesReferee:
        return FramesReferee(self)

    def claims(self, value: Frames, sentence: Sentence) -> Claims:
        return claims(value, sentence)

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Frames | None
    ) -> Prediction[Frames]:
        from parser_backend.layers.frames.prediction.parser import predict

        return predict(scores, sentence, fixed, self.inventories)

    def mend(
        self, scores: "Scores", sentence: Sentence, value: Frames, open_slots: Collection[str]
    ) -> Prediction[Frames]:
        """Predict the open elements again. Targets and frames stay."""
        return self.predict(scores, sentence, without_open_elements(value, open_slots))

    def carry(
        self, value: Frames, change: Retokenisation, text: str | None = None
    ) -> Carried[Frames]:
        return carry(value, change, text)

    def join(
        self, first: tuple[Frames, Sentence], second: tuple[Frames, Sentence], joined: Sentence
    ) -> Carried[Frames]:
        return Carried(join(first[0], second[0], len(first[1].words)))

    def editor(self) -> "FramesEditor":
        return FramesEditor(self)

    def predictor(self) -> "FramesPredictor":
        return FramesPredictor(self)

    def projector(self) -> FramesProjector:
        return FramesProjector(self)

    def scorer(self) -> "FramesScorer":
        return FramesScorer(self)


class FramesEditor(Editor[Frames]):
    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        offers = FrameSuggester(conventions, _inventories(self.layer, conventions))
        return suggest(text, sentence, query, offers)

    def rewrite(self, text: str, value: Frames, sentence: Sentence) -> str:
        return rewrite(text, value, sentence)

    def measures(self, value: Frames, sentence: Sentence) -> Mapping[str, Json]:
        elements = sum(len(instance.elements) for instance in value.instances)
        return {"instances": len(value.instances), "elements": elements}


class FramesPredictor(Predictor[Frames]):
    def labelled_phrases(self, value: Frames, sentence: Sentence) -> Iterable[LabelledPhrase]:
        return [LabelledPhrase(instance.words, instance.frame) for instance in value.instances]

    def tuned(self, conventions: Conventions) -> FrameSemantics:
        return FrameSemantics(tuple(_inventories(self.layer, conventions)))

    def narrow(self, value: Frames, conventions: Conventions) -> Frames:
        return value.only(*_inventories(self.layer, conventions))


class FramesScorer(Scorer[Frames]):
    by_characters = True

    def tally(self, gold: Claims, found: Claims) -> dict[str, Tally]:
        return tally(gold, found)


def _inventories(layer: Layer[Frames], conventions: Conventions) -> list[Inventory]:
    chosen = conventions.option(layer, "inventory")
    return [name for name in INVENTORIES if chosen == name] or list(INVENTORIES)
