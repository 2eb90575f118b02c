"""An AMR from the model's scores, after Flanigan et al. (2014). `parsing` has the steps."""

from typing import TYPE_CHECKING

from parser_backend.layers.amr.prediction.counts import ConceptCounts, inventory
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import Prediction
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

__all__ = ["ConceptCounts", "inventory", "predict"]


def predict(scores: "Scores", sentence: Sentence, fixed: Amr | None) -> Prediction[Amr]:
    """A connected and aligned AMR. It adds to what `fixed` says, and changes none of it."""
    # Imported late, since reading and checking an AMR should not wait for the decoders.
    from parser_backend.layers.amr.prediction.parser import parse

    return parse(scores, sentence, fixed or Amr())
