"""Decoding an analysis again around the cells that a person has settled."""

from collections.abc import Collection
from dataclasses import replace

from parser_backend.graph import slot, word_id
from parser_backend.layers.base import Prediction
from parser_backend.layers.ud.attaching import follow
from parser_backend.layers.ud.graphing import graph
from parser_backend.layers.ud.prediction import enhancing, predict_basic
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.model import Scores
from parser_backend.sentence import Sentence

_MORPHOLOGY = ("lemma", "upos", "xpos", "feats")


def mend(
    scores: Scores, sentence: Sentence, value: Analysis, open_slots: Collection[str]
) -> Prediction[Analysis]:
    """A cell that a person emptied stays empty, and an arc that they removed gives way to another.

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
    return enhancing.enhanced(scores, replace(basic, value=plain), sentence)


def _loosened(row: Row, node: str, open_slots: Collection[str]) -> Row:
    """A relation or an enhanced edge that a person has settled holds its arc in place."""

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
