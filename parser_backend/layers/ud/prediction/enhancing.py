"""The enhanced graph of a basic tree. Words count from 1 here, and 0 is the root.

The tree's own arcs stay. The model adds edges where the tree leaves room for them, favouring those
that rules expect. A word that gets `ref` from a word above it gives up its basic arc. So each word
has an edge from one above it in the tree, and the graph is connected.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parser_backend.graph import slot
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.ud.enhanced import Dep, write_deps
from parser_backend.layers.ud.ids import Id
from parser_backend.layers.ud.prediction.markers import MARKED, marked_labels
from parser_backend.layers.ud.prediction.propagation import REF, BasicTree, implied_arcs
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.model import Scores
from parser_backend.model.graphs import Arcs, ScoredArc, further_arcs
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.sentence import Sentence

ARCS, LABELS = "semdep.enhanced_arcs", "semdep.enhanced_labels"
MARKERS = "semdep.enhanced_markers"
"""Scores each word's whole label, such as `obl:in`. No label that it lacks is ever made up."""

_SURE_OF_A_MARKER = np.log(0.5)


class EnhancedGraph(NamedTuple):
    """`further` has the model's opinion of the edges that the basic tree lacks."""

    labels: Arcs
    further: Sequence[ScoredArc]


def enhanced(
    scores: Scores, basic: Prediction[Analysis], sentence: Sentence
) -> Prediction[Analysis]:
    """`basic` with its words' blank DEPS filled in, if the model has learnt to do that."""
    rows = basic.value.words
    if not scores.has(ARCS) or all(row.deps != BLANK for row in rows):
        return basic
    graph = enhanced_graph(scores, rows, sentence.words)
    edges: list[list[Dep]] = [[] for _ in rows]
    for (parent, word), label in graph.labels.items():
        edges[word - 1].append(Dep(Id(parent), label))
    words = tuple(
        row._replace(deps=write_deps(own)) if row.deps == BLANK else row
        for row, own in zip(rows, edges, strict=True)
    )
    guesses = DeferredGuesses(lambda: {**basic.guesses, **dict(_guesses(graph, rows))})
    return Prediction(replace(basic.value, words=words), guesses)


def enhanced_graph(scores: Scores, rows: tuple[Row, ...], forms: Sequence[str]) -> EnhancedGraph:
    """`rows` must make a tree. Two layers ask for the same one's graph, so it is remembered."""
    known: dict[tuple[Row, ...], EnhancedGraph] = scores.shared("enhanced graphs", dict)
    if (graph := known.get(rows)) is None:
        graph = known[rows] = _decode(scores, BasicTree(rows), forms)
    return graph


def renamed(label_guess: Guess, bare: str, marked: str) -> Guess:
    """The guess for a label that has since taken in a marker."""
    candidates = ((marked if each == bare else each, p) for each, p in label_guess.candidates)
    return Guess(label_guess.probability, tuple(candidates))


def _decode(scores: Scores, tree: BasicTree, forms: Sequence[str]) -> EnhancedGraph:
    further = _further(scores, tree) if any(tree.regions) else []
    replaced = {arc.dependent for arc in further if arc.label == REF}
    labels = {ends: label for ends, label in tree.arcs.items() if ends[1] not in replaced}
    labels |= {arc.ends: arc.label for arc in further}
    for (parent, word), label in labels.items():
        if label in MARKED and (offered := marked_labels(tree, forms, parent, word, label)):
            labels[parent, word] = _best_marked(scores, word, label, offered)
    return EnhancedGraph(labels, further)


def _further(scores: Scores, tree: BasicTree) -> list[ScoredArc]:
    log_odds, regions = scores.graph_arcs(ARCS).copy(), np.array(tree.regions)
    log_odds[regions[1:, None] == regions] = -np.inf
    # The validator wants the later pieces of a split word to have no other edge.
    pieces = np.array([row.deprel == "goeswith" for row in tree.rows.values()])
    log_odds[pieces] = log_odds[:, 1:][:, pieces] = -np.inf
    further = further_arcs(scores, LABELS, log_odds, tree.arcs, implied_arcs(tree))
    return [arc for arc in further if arc.label != REF or arc.dependent in tree.below(arc.parent)]


def _best_marked(scores: Scores, word: int, bare: str, offered: Sequence[str]) -> str:
    known = [label for label in dict.fromkeys(offered) if label in scores.labels(MARKERS)]
    if len(known) == 1:
        return known[0]
    labels, by_word = scores.word_labels(MARKERS)
    row = by_word[word - 1]
    if known:
        return max(known, key=lambda label: row[labels.index(label)])
    # The head knows that `&` and `adn` are `and`.
    favourite = labels[row.argmax()]
    return favourite if favourite.startswith(f"{bare}:") and row.max() > _SURE_OF_A_MARKER else bare


def _guesses(graph: EnhancedGraph, rows: Sequence[Row]) -> Iterator[tuple[str, Guess]]:
    for arc in graph.further:
        if rows[arc.dependent - 1].deps == BLANK:
            node, head = Id(arc.dependent).node, Id(arc.parent).node
            presence, label = arc.guesses
            yield slot(node, f"enhanced:{head}"), presence
            yield (
                slot(node, f"enhanced-label:{head}"),
                renamed(label, arc.label, graph.labels[arc.ends]),
            )
