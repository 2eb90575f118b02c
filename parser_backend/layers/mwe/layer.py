"""The multiword expression layer."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from parser_backend.guidance import LabelledPhrase
from parser_backend.layers.base import (
    Claim,
    Conventions,
    Introduction,
    Prediction,
    Predictor,
    Reading,
)
from parser_backend.layers.mwe import notation
from parser_backend.layers.mwe.checks import check
from parser_backend.layers.mwe.editing import place
from parser_backend.layers.mwe.scoring import MweReferee, MweScorer, claims
from parser_backend.layers.mwe.value import STRENGTHS, VERBAL_CATEGORIES, to_tags
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.layers.spans.value import Group, Groups, words_named
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


class MultiwordExpressions(SpanLayer):
    """The multiword expression layer.

    A label is `strong`, `weak`, or the category of a strong expression.

    >>> from parser_backend.layers.base import Edit
    >>> sentence = Sentence.from_forms(["She", "gave", "it", "up"])
    >>> MultiwordExpressions().edit("", sentence, Edit("add", ("w1", "w3"), value="strong"))
    'She gave_ it _up'
    """

    name = "mwe"
    title = "Multiwords"
    introduction = Introduction(
        "Multiword expressions",
        "Words that act as one, such as “give up” or “hot dog”.",
        "spans",
    )
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {"mwe": STRENGTHS | VERBAL_CATEGORIES}
    fewest_words = 2

    def interpret(self, text: str, sentence: Sentence) -> Reading[Groups]:
        return notation.read(text, sentence)

    def write(self, value: Groups, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        """The words, without indices, whose `~` would look like a weak link."""
        return sentence.words

    def revise(self, text: str, wanted: Groups, change: Retokenisation) -> str:
        return notation.revise(text, wanted, change)

    def check_shapes(
        self, groups: Mapping[str, Group], sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return check(groups, sentence)

    def place(self, group: Group, others: Sequence[Group]) -> list[Group]:
        return place(group, others)

    relabel = place

    def referee(self) -> MweReferee:
        return MweReferee(self)

    def claims(self, value: Groups, sentence: Sentence) -> dict[str, list[Claim]]:
        return claims(value)

    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str]:
        return to_tags(value, len(sentence.words))

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Groups | None
    ) -> Prediction[Groups]:
        from parser_backend.layers.mwe.prediction import predict

        guidance = scores.guidance
        taken = words_named(slot for slot, _ in guidance.rejected)
        remembered = guidance.memory.usual(sentence.words, taken)
        return predict(scores.word_labels(self.name), fixed or (), remembered)

    def predictor(self) -> "MwePredictor":
        return MwePredictor(self)

    def projector(self) -> None:
        """An expression of one language is seldom one in another."""

    def scorer(self) -> MweScorer:
        return MweScorer(self)


class MwePredictor(Predictor[Groups]):
    def labelled_phrases(self, value: Groups, sentence: Sentence) -> Iterable[LabelledPhrase]:
        return (LabelledPhrase(*group) for group in value if len(group.words) > 1)
