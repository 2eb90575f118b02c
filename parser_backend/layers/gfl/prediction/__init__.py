"""A FUDG analysis from the model's scores."""

from parser_backend.layers.base import Prediction
from parser_backend.layers.gfl.prediction.completion import Completion
from parser_backend.layers.gfl.prediction.decoder import Decoder
from parser_backend.layers.gfl.prediction.guesses import guesses
from parser_backend.layers.gfl.value import Analysis
from parser_backend.model import Scores
from parser_backend.sentence import Sentence


def predict(scores: Scores, sentence: Sentence, fixed: Analysis | None) -> Prediction[Analysis]:
    """The best full analysis among those that `fixed` supports.

    The model decides whether each word that `fixed` does not mention belongs in the tree.
    """
    fixed = fixed or Analysis()
    decoder = Decoder(scores, fixed)
    completion = Completion(fixed, decoder.parents)
    value = completion.analysis(decoder.labelled_tree(completion.attached))
    return Prediction(value, guesses(decoder, value, sentence, completion.attached))
