"""The supersense layer."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from parser_backend.layers.base import Claim, Conventions, Introduction, Prediction, Suggestion
from parser_backend.layers.spans import checks
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.layers.spans.projection import SpansProjector
from parser_backend.layers.spans.suggestions import matching
from parser_backend.layers.spans.value import OUTSIDE, Group, Groups
from parser_backend.layers.supersenses.inventory import (
    CONSTRUED_AS,
    SUPERSENSES,
    UNKNOWN,
    likely_prefixes,
)
from parser_backend.links import Counterpart, Translation
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

_KINDS = {"nouns": "n.", "verbs": "v.", "prepositions": "p."}
_WORD_CLASSES = {
    "n.": ("NOUN", "PROPN", "NUM", "X"),
    "v.": ("VERB", "AUX", "X"),
    "p.": ("ADP", "SCONJ", "PART", "DET", "X"),
}


class Supersenses(SpanLayer):
    """The supersense layer.

    A preposition may have two, its role and its function: `p.Recipient:p.Goal`.
    """

    name = "supersenses"
    title = "Supersenses"
    introduction = Introduction(
        "Classes of meaning",
        "A broad class of meaning for each noun, verb and preposition.",
        "spans",
    )
    guides = ("mwe",)
    inventory: ClassVar[Mapping[str, Mapping[str, str]]] = {"supersenses": SUPERSENSES}

    def parts(self, label: str) -> Sequence[str]:
        return label.split(CONSTRUED_AS, 1)

    def check_shapes(
        self, groups: Mapping[str, Group], sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return checks.overlaps(groups, sentence)

    def offer(
        self, labels: Sequence[Suggestion], sentence: Sentence, words: Sequence[int], typed: str
    ) -> list[Suggestion]:
        """Suggest supersenses, the likeliest first. After a role and `:`, suggest its functions."""
        starts = [*(likely_prefixes(sentence, words) if words else ()), ""]
        ranked = sorted(labels, key=lambda s: [*map(s.label.startswith, starts)].index(True))
        role, sign, typed = typed.rpartition(CONSTRUED_AS)
        offered = matching([s for s in ranked if not sign or s.label.startswith("p.")], typed)
        return [Suggestion(role + sign + s.label, s.hint, role + sign + s.value) for s in offered]

    def claims(self, value: Groups, sentence: Sentence) -> dict[str, list[Claim]]:
        claims = super().claims(tuple(group for group in value if group.label != UNKNOWN), sentence)
        return claims | {
            kind: [claim for claim in claims["labelled"] if claim.label.startswith(start)]
            for kind, start in _KINDS.items()
        }

    def word_labels(self, value: Groups, sentence: Sentence) -> Sequence[str | None]:
        """Give each word's training label. All words of an expression have the expression's."""
        labels = {w: None if label == UNKNOWN else label for words, label in value for w in words}
        return [labels.get(word, OUTSIDE) for word in range(len(sentence.words))]

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Groups | None
    ) -> Prediction[Groups]:
        from parser_backend.layers.supersenses.prediction import predict

        links = scores.word_labels("mwe") if scores.has("mwe") else None
        return predict(scores.word_labels(self.name), links, fixed or (), scores.guidance)

    def projector(self) -> "SupersensesProjector":
        return SupersensesProjector(self)


class SupersensesProjector(SpansProjector):
    """A noun's supersense goes only to a noun, and so on (Schneider et al. 2013)."""

    def counterpart(self, group: Group, translation: Translation) -> Counterpart:
        return translation.expression(group.words, _WORD_CLASSES.get(group.label[:2]))
