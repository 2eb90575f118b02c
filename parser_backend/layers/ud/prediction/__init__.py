"""A UD analysis from the model's scores."""

from dataclasses import replace
from functools import partial

from parser_backend.decoding.repair import repair
from parser_backend.layers.base import Prediction
from parser_backend.layers.ud.prediction import enhancing
from parser_backend.layers.ud.prediction.decoder import Decoder
from parser_backend.layers.ud.prediction.guesses import guesses
from parser_backend.layers.ud.spacing import respace
from parser_backend.layers.ud.value import Analysis, Row
from parser_backend.model import Scores
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_MOST_REPAIRS = 80
_WORDS_TO_DECODE_AGAIN = 4000
_STEPS_TO_DECODE_AGAIN = 800**3
"""A long sentence gets fewer attempts at repair, since each costs the cube of its length."""


def predict(scores: Scores, sentence: Sentence, fixed: Analysis | None) -> Prediction[Analysis]:
    """The tree, and then its enhanced graph."""
    return enhancing.enhanced(scores, predict_basic(scores, sentence, fixed), sentence)


def predict_basic(
    scores: Scores, sentence: Sentence, fixed: Analysis | None
) -> Prediction[Analysis]:
    """Fill each blank of `fixed`, keeping to UD's guidelines wherever the scores allow."""
    if fixed is None:
        blank = partial(predict_basic, scores, sentence, Analysis((Row(),) * len(sentence.words)))
        is_guided = scores.guidance.rejected or scores.guidance.finished
        return blank() if is_guided else scores.shared("ud", blank)
    decoder = Decoder(scores, sentence, fixed.words)
    first = decoder.decode(frozenset())
    if first is None:
        raise InputError("the heads to keep do not fit into one tree with one root")
    size = len(sentence.words)
    attempts = min(_MOST_REPAIRS, _WORDS_TO_DECODE_AGAIN // size, _STEPS_TO_DECODE_AGAIN // size**3)
    rows = repair(first, decoder.decode, attempts)
    deferred = DeferredGuesses(partial(guesses, decoder.evidence(rows), rows, fixed.words))
    return Prediction(respace(replace(fixed, words=rows), sentence), deferred)
