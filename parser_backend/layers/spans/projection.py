"""Carrying labelled spans onto a translation."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from parser_backend.graph import slot
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction, Projector
from parser_backend.layers.spans.value import LABEL, Group, Groups, identified, ordered
from parser_backend.links import Counterpart, Translation

if TYPE_CHECKING:
    from parser_backend.layers.spans.layer import SpanLayer


class SpansProjector(Projector[Groups]):
    """Each span goes to its phrase. Of two that the layer cannot hold together, the surer stays."""

    layer: "SpanLayer"

    def project(
        self, value: Groups, translation: Translation, guesses: Mapping[str, Guess]
    ) -> Prediction[Groups]:
        found = []
        for node, group in identified(value).items():
            place = self.counterpart(group, translation) if group.words else Counterpart((), 1)
            if place.probability:
                guess = place.guess(group.label, guesses.get(slot(node, LABEL)))
                found.append((guess, group.over(place.words)))
        found.sort()
        kept: list[Group] = []
        for _, group in found:
            kept = self.layer.place(group, kept)
        projected, doubts = ordered(kept), {group: guess for guess, group in found}
        return Prediction(
            projected, {slot(node, LABEL): doubts[x] for node, x in identified(projected).items()}
        )

    def counterpart(self, group: Group, translation: Translation) -> Counterpart:
        return translation.phrase(group.words)
