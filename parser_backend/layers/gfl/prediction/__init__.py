"""A FUDG analysis from the model's scores."""

from functools import partial

from parser_backend.graph import slot, word_id
from parser_backend.layers.base import Prediction
from parser_backend.layers.gfl.mending import KEPT, SELECTED
from parser_backend.layers.gfl.prediction.completion import Completion
from parser_backend.layers.gfl.prediction.decoder import Decoder
from parser_backend.layers.gfl.prediction.guesses import guesses
from parser_backend.layers.gfl.value import Analysis, Lexical
from parser_backend.model import Scores
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.sentence import Sentence


def predict(scores: Scores, sentence: Sentence, fixed: Analysis | None) -> Prediction[Analysis]:
    """The best full analysis among those that `fixed` supports.

    The model decides whether each word that `fixed` does not mention belongs in the tree,
    unless a person has struck it out.
    """
    fixed = fixed or Analysis()
    struck = {
        number
        for number in range(len(sentence.words))
        if (slot(word_id(number), SELECTED), KEPT) in scores.guidance.rejected
    }
    taken = struck.union(*(node.words for node in fixed.lexicals))
    usual = (Lexical(each.words) for each in scores.guidance.memory.usual(sentence.words, taken))
    fixed = Analysis.of([*fixed.nodes, *usual], fixed.arcs, fixed.links)
    decoder = Decoder(scores, sentence, fixed, struck)
    completion = Completion(fixed, decoder.parents)
    value = completion.analysis(decoder.labelled_tree(completion.attached))
    work_out = partial(guesses, decoder, value, sentence, completion.attached)
    return Prediction(value, DeferredGuesses(work_out))
