"""The enhanced graph of the model's own UD tree, as semantic dependencies.

A person's arc that this graph has no room for is taken for its dependent's basic arc, and the tree
is decoded again around it. Words count from 1 here, and 0 is the root.
"""

from parser_backend.decoding.arrays import Mask
from parser_backend.graph import slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.semdep.extending import extended, kept_arcs
from parser_backend.layers.semdep.value import Dependencies
from parser_backend.layers.ud.prediction import predict_basic
from parser_backend.layers.ud.prediction.enhancing import LABELS, enhanced_graph, renamed
from parser_backend.layers.ud.prediction.markers import without_marker
from parser_backend.layers.ud.prediction.propagation import REF, BasicTree, implied_arcs
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.model import Scores
from parser_backend.sentence import Sentence


def predict_enhanced(
    scores: Scores,
    sentence: Sentence,
    basic: Prediction[Analysis],
    fixed: Dependencies,
    closed: Mask,
) -> Prediction[Dependencies]:
    """`basic` is the tree that the model gives when nothing is fixed."""
    if fixed.attached:
        basic = predict_basic(scores, sentence, _basic_arcs(scores, sentence, basic.value, fixed))
    rows = basic.value.words
    graph = enhanced_graph(scores, rows, sentence.words)
    further = {arc.ends: arc for arc in graph.further}
    deterministic = scores.description(LABELS).deterministic
    used = {(arc.head + 1, arc.label) for arc in fixed.arcs if arc.label in deterministic}
    added = {
        (parent, word): label
        for (parent, word), label in graph.labels.items()
        if not closed[word - 1, parent] and (parent, label) not in used
    }

    def opinion(parent: int, word: int) -> tuple[Guess, ...]:
        if arc := further.get((parent, word)):
            (presence, label), bare = arc.guesses, arc.label
        else:
            presence, label = (
                basic.guesses[slot(word_id(word - 1), k)] for k in ("head", "deprel")
            )
            bare = rows[word - 1].deprel
        return presence, renamed(label, bare, added[parent, word])

    return extended(fixed, added, opinion)


def _basic_arcs(
    scores: Scores, sentence: Sentence, free: Analysis, fixed: Dependencies
) -> Analysis:
    """As many of the fixed arcs as make part of a tree. Those of the `free` tree come first."""
    tree, relations = BasicTree(free.words), set(scores.labels("ud.relations")) - {"root"}
    further = {arc.ends for arc in enhanced_graph(scores, free.words, sentence.words).further}
    further.update(implied_arcs(tree))
    wanted = {(0, top + 1): BLANK for top in fixed.tops[:1]} | dict(kept_arcs(fixed))
    rows = [Row()] * len(free.words)
    for parent, word in sorted(wanted, key=lambda ends: ends not in tree.arcs):
        label = without_marker(wanted[parent, word], relations)
        is_basic = (parent, word) not in further and label != REF
        if is_basic and rows[word - 1].head is None and not _lies_under(rows, parent, word):
            rows[word - 1] = Row(head=parent, deprel=label if label in relations else BLANK)
    return Analysis(tuple(rows))


def _lies_under(rows: list[Row], word: int | None, ancestor: int) -> bool:
    while word and word != ancestor:
        word = rows[word - 1].head
    return word == ancestor
