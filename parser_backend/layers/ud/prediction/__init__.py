"""A UD analysis from the model's scores, around the cells that a person has set."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from parser_backend.decoding.repair import repair
from parser_backend.graph import slot, word_id
from parser_backend.layers.base import Prediction
from parser_backend.layers.ud.editing import follow
from parser_backend.layers.ud.graph import graph
from parser_backend.layers.ud.memory import with_glosses
from parser_backend.layers.ud.prediction.decoder import UdDecoder, guesses
from parser_backend.layers.ud.prediction.enhanced import enhanced
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis, respace
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.model.network import Scores
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_MOST_REPAIRS, _MOST_MULTILINGUAL_REPAIRS = 80, 16
"""Some languages' treebanks break the rules themselves, and no number of attempts would do."""
_WORDS_TO_DECODE_AGAIN = 4000
_STEPS_TO_DECODE_AGAIN = 800**3
"""A long sentence gets fewer attempts at repair, since each costs the cube of its length."""


def predict(scores: Scores, sentence: Sentence, fixed: UdAnalysis | None) -> Prediction[UdAnalysis]:
    """Predict the tree, and then the glosses and the enhanced graph."""
    basic = predict_basic(scores, sentence, fixed)
    if scores.guidance.memory:
        basic = replace(basic, value=with_glosses(basic.value, sentence, scores.guidance))
    return enhanced(scores, basic, sentence)


def predict_basic(
    scores: Scores, sentence: Sentence, fixed: UdAnalysis | None
) -> Prediction[UdAnalysis]:
    """Fill each blank of `fixed`, keeping to UD's guidelines wherever the scores allow."""
    if fixed is None:
        blank = partial(predict_basic, scores, sentence, UdAnalysis((Row(),) * len(sentence.words)))
        return blank() if scores.guidance else scores.shared("ud", blank)
    decoder = UdDecoder(scores, sentence, fixed.words)
    first = decoder.decode(frozenset())
    if first is None:
        raise InputError("the heads to keep do not fit into one tree with one root")
    size = len(sentence.words)
    most = _MOST_MULTILINGUAL_REPAIRS if scores.word_list else _MOST_REPAIRS
    attempts = min(most, _WORDS_TO_DECODE_AGAIN // size, _STEPS_TO_DECODE_AGAIN // size**3)
    rows = repair(first, decoder.decode, attempts)
    deferred = DeferredGuesses(partial(guesses, decoder.evidence(rows), rows, fixed.words))
    return Prediction(respace(replace(fixed, words=rows), sentence), deferred)


# Decoding an analysis again around the cells that a person has settled.


_MORPHOLOGY = ("lemma", "upos", "xpos", "feats")


def mend(
    scores: Scores, sentence: Sentence, value: UdAnalysis, open_slots: Collection[str]
) -> Prediction[UdAnalysis]:
    """Predict the open cells again.

    A cell that a person emptied stays empty, and an arc that they removed gives way to another.

    An enhanced graph that they have not touched is made anew. Any other follows the tree.
    """
    rejected = {name for name, _ in scores.guidance.rejected}
    fixed = tuple(_loosened(row, word_id(n), open_slots) for n, row in enumerate(value.words))
    basic = predict_basic(scores, sentence, replace(value, words=fixed))
    rows = tuple(
        row._replace(**dict.fromkeys(_emptied(said, word_id(n), rejected), BLANK))  # type: ignore[arg-type]
        for n, (said, row) in enumerate(zip(value.words, basic.value.words, strict=True))
    )
    settled = graph(value, sentence).decisions().keys() - set(open_slots)
    if value.empty_nodes or any(map(_is_enhanced, settled | rejected)):
        return replace(basic, value=follow(value, rows))
    plain = replace(value, words=tuple(row._replace(deps=BLANK) for row in rows))
    return enhanced(scores, replace(basic, value=plain), sentence)


def _loosened(row: Row, node: str, open_slots: Collection[str]) -> Row:
    """Blank a row's open cells. A settled relation or enhanced edge keeps its head fixed."""

    def is_open(column: str) -> bool:
        return slot(node, column) in open_slots or getattr(row, column) in (None, BLANK)

    row = row._replace(**{c: BLANK for c in _MORPHOLOGY if is_open(c)})  # type: ignore[arg-type]
    if is_open("deprel") and is_open("deps"):
        return row._replace(head=None if is_open("head") else row.head, deprel=BLANK)
    return row


def _emptied(row: Row, node: str, rejected: Collection[str]) -> list[str]:
    return [c for c in _MORPHOLOGY if getattr(row, c) == BLANK and slot(node, c) in rejected]


def _is_enhanced(name: str) -> bool:
    return name.partition(".")[2].startswith(("deps", "enhanced"))
