"""A UD analysis from the model's scores."""

from dataclasses import replace
from functools import partial

from parser_backend.decoding.repair import repair
from parser_backend.layers.base import Prediction
from parser_backend.layers.ud.enhanced import is_enhanced, rows_by_id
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
"""A long sentence gets fewer attempts at repair, since each costs more."""


def predict(scores: Scores, sentence: Sentence, fixed: Analysis | None) -> Prediction[Analysis]:
    """The tree, and its enhanced graph if the model can make one and `fixed` has none."""
    basic = predict_basic(scores, sentence, fixed)
    if not scores.has(enhancing.ARCS) or is_enhanced(rows_by_id(basic.value)):
        return basic
    rows = basic.value.words
    arcs = enhancing.enhanced_arcs(scores, rows, sentence.words)
    deferred = DeferredGuesses(lambda: {**basic.guesses, **enhancing.guesses(rows, arcs)})
    return Prediction(replace(basic.value, words=enhancing.with_deps(rows, arcs)), deferred)


def predict_basic(
    scores: Scores, sentence: Sentence, fixed: Analysis | None
) -> Prediction[Analysis]:
    """Fill each blank of `fixed`, keeping to UD's guidelines wherever the scores allow."""
    fixed = fixed or Analysis((Row(),) * len(sentence.words))
    decoder = Decoder(scores, sentence, fixed.words)
    first = decoder.decode(frozenset())
    if first is None:
        raise InputError("the heads to keep do not fit into one tree with one root")
    attempts = min(_MOST_REPAIRS, _WORDS_TO_DECODE_AGAIN // len(sentence.words))
    rows = repair(first, decoder.decode, attempts)
    deferred = DeferredGuesses(partial(guesses, decoder.evidence(rows), rows, fixed.words))
    return Prediction(respace(replace(fixed, words=rows), sentence), deferred)
