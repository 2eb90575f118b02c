"""The coreference layer's two steps in the pipeline."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from parser_backend.document_prediction import DocumentPredictor, ReadSentence
from parser_backend.layers.base import Prediction
from parser_backend.layers.coref.chains import LAYER_NAME
from parser_backend.layers.coref.value import TYPE, Mentions
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.layers.coref.prediction.ranker import Encoded
    from parser_backend.model.network import Scores
    from parser_backend.model.semantic.heads import LayerHeads


class _Findings(NamedTuple):
    heads: "LayerHeads"
    encoded: "Encoded"


class CorefPredictor(DocumentPredictor[Mentions]):
    """It imports the ranker late, since that brings NumPy with it."""

    def read(self, scores: "Scores", sentence: Sentence, settled: Mentions | None) -> _Findings:
        from parser_backend.layers.coref.prediction.noun_phrases import PhraseFinder
        from parser_backend.layers.coref.prediction.ranker import encoded
        from parser_backend.layers.ud.prediction import predict_basic

        below, heads = scores.foundation(sentence), scores.layer_heads(LAYER_NAME)
        tree = predict_basic(below, sentence, scores.guidance.finished.get("ud")).value
        finder = PhraseFinder(sentence, tree)
        if settled is None:
            phrases = finder.candidates()
        else:
            phrases = [finder.phrase_of(mention) for mention in settled if mention.words]
        allowed = scores.guidance.closed_sets.get(TYPE)
        return _Findings(heads, encoded(heads, sentence, below.states[1:], phrases, allowed))

    def link(self, document: Sequence[ReadSentence[Mentions]]) -> list[Prediction[Mentions]]:
        from parser_backend.layers.coref.prediction.linking import Passage, link
        from parser_backend.layers.coref.prediction.ranker import rankings

        found: list[_Findings] = [each.findings for each in document]
        passages = [
            Passage(each.id, own.encoded.phrases, each.settled, each.earlier or ())
            for each, own in zip(document, found, strict=True)
        ]
        return link(passages, rankings(found[0].heads, [each.encoded for each in found]))
