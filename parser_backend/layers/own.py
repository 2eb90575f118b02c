"""The layer of a project's own scheme: labels for spans or for whole sentences."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from parser_backend.layers import title_of_scheme
from parser_backend.layers.base import Claim, Conventions, Introduction, Prediction
from parser_backend.layers.spans import checks
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.layers.spans.value import WHOLE, Group, Groups, to_tags
from parser_backend.problem import Problem
from parser_backend.schemes import UNDER
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

_WRONG_SCOPE = {
    "spans": "this scheme labels spans: give the words before `=`",
    "sentences": "this scheme labels whole sentences: give no words before `=`",
}


class OwnScheme(SpanLayer):
    """A project's own scheme as a layer. Spans may nest and overlap, as noun phrases do.

    >>> from parser_backend.layers.base import Edit
    >>> OwnScheme("own-mood").edit("", Sentence.from_forms(["Yay"]), Edit("add", (), value="glad"))
    '= glad'
    """

    labels_sentences = True
    introduction = Introduction(
        "Your own labels", "Labels that were defined for this corpus.", "spans#own-schemes"
    )

    def __init__(self, name: str) -> None:
        self.name, self.title = name, title_of_scheme(name)

    def check_shapes(
        self, groups: Mapping[str, Group], sentence: Sentence, conventions: Conventions
    ) -> Iterator[Problem]:
        # A file that is checked by itself has no scheme to be held to.
        if scheme := conventions.scheme:
            for node, group in groups.items():
                if bool(group.words) != (scheme.on == "spans"):
                    yield Problem("error", _WRONG_SCOPE[scheme.on], nodes=(node,))
        yield from checks.overlaps({n: g for n, g in groups.items() if not g.words}, sentence)

    def place(self, group: Group, others: Sequence[Group]) -> list[Group]:
        return [group, *(other for other in others if other.words != group.words)]

    def claims(self, value: Groups, sentence: Sentence) -> dict[str, list[Claim]]:
        tops = [Claim(words, label.partition(UNDER)[0]) for words, label in value]
        return super().claims(value, sentence) | {"top_level": tops}

    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str]:
        """Give each word's training tag. Of spans that overlap, the head learns the longest."""
        if value and not value[0].words:
            return [WHOLE + value[0].label] * len(sentence.words)
        return to_tags(value, len(sentence.words))

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Groups | None
    ) -> Prediction[Groups]:
        from parser_backend.layers.spans.prediction import predict_own

        return predict_own(scores.word_labels(self.name), fixed or (), scores.guidance.rejected)
