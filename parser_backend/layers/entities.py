"""Named entities."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from parser_backend.layers.base import Conventions, Introduction, Prediction, Predictor
from parser_backend.layers.spans import checks
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.layers.spans.value import Group, Groups, to_tags
from parser_backend.problem import Problem, unknown_name
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

CLASSES = {
    "PER": "a person, real or imagined",
    "LOC": "a place: a country, town, street, building or river",
    "ORG": "an organisation: a firm, institution, party or team",
}

_EAGERNESS = {"balanced": 0.0, "recall": 1.0, "precision": -1.5}
"""At 1, odds of about 1 to 3 make a word part of a name. On dev data, more finds no more."""


@dataclass(frozen=True)
class NamedEntities(SpanLayer):
    """The named entity layer.

    `eagerness` is what decoding takes off the log probability of each word that it passes over.

    >>> from parser_backend.layers.base import Edit
    >>> sentence = Sentence.from_forms(["Off", "to", "La", "Paz"])
    >>> NamedEntities().edit("", sentence, Edit("add", ("w2", "w3"), value="LOC"))
    'La Paz = LOC'
    """

    eagerness: float = 0.0

    name = "entities"
    title = "Entities"
    introduction = Introduction(
        "Named entities",
        "The names of people, places, organisations and other things.",
        "spans",
    )
    standard_labels = False
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {"entities": CLASSES}
    options: ClassVar[Mapping[str, Mapping[str, str]]] = {
        "suggestions": {
            "balanced": "Balanced",
            "recall": "Miss fewer, with more false ones",
            "precision": "Only the sure ones",
        }
    }

    def check_shapes(
        self, groups: Mapping[str, Group], sentence: Sentence, conventions: Conventions
    ) -> Iterator[Problem]:
        yield from checks.overlaps(groups, sentence)
        yield from checks.gaps(groups, sentence)

    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str]:
        return to_tags(value, len(sentence.words))

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Groups | None
    ) -> Prediction[Groups]:
        from parser_backend.layers.spans.prediction import predict_iob

        head = scores.word_labels(self.name)
        return predict_iob(head, fixed or (), scores.guidance.rejected, self.eagerness)

    def predictor(self) -> "EntitiesPredictor":
        return EntitiesPredictor(self)


class EntitiesPredictor(Predictor[Groups]):
    def tuned(self, conventions: Conventions) -> NamedEntities:
        choice = conventions.option(self.layer, "suggestions")
        if choice not in _EAGERNESS:
            raise unknown_name("choice of suggestions", choice, _EAGERNESS)
        return NamedEntities(eagerness=_EAGERNESS[choice])


LAYER = NamedEntities()
