"""The enhanced graph of a basic tree.

The tree's own arcs stay. The model adds edges where the tree leaves room for them, favouring those
that rules expect. A word that gets `ref` from a word above it gives up its basic arc. So each word
has an edge from one above it in the tree, and the graph is connected.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from parser_backend.decoding.arrays import sigmoid
from parser_backend.graph import slot
from parser_backend.item import Guess
from parser_backend.layers.ud.enhanced import Dep, write_deps
from parser_backend.layers.ud.ids import Id
from parser_backend.layers.ud.prediction.markers import MARKED, marked_labels
from parser_backend.layers.ud.prediction.propagation import REF, BasicTree, implied_arcs
from parser_backend.layers.ud.value import Row
from parser_backend.model import LabelScores, Scores
from parser_backend.model.graphs import ScoredArc, further_arcs
from parser_backend.model.guesses import guess

ARCS, LABELS = "semdep.enhanced_arcs", "semdep.enhanced_labels"
MARKERS = "semdep.enhanced_markers"
"""Scores each word's whole label, such as `obl:in`. No label that it lacks is ever made up."""

_SURE_OF_A_MARKER = np.log(0.5)


def enhanced_arcs(scores: Scores, rows: Sequence[Row], forms: Sequence[str]) -> list[ScoredArc]:
    """`rows` must make a tree."""
    tree, log_odds = BasicTree(rows), scores.graph_arcs(ARCS)
    chances = sigmoid(log_odds[np.arange(len(rows)), list(tree.heads.values())]).tolist()
    regions = np.array(tree.regions)
    log_odds[regions[1:, None] == regions] = -np.inf
    # The validator wants the later pieces of a split word to have no other edge.
    pieces = np.array([row.deprel == "goeswith" for row in rows])
    log_odds[pieces] = log_odds[:, 1:][:, pieces] = -np.inf
    further = further_arcs(scores, LABELS, log_odds, tree.arcs, implied_arcs(tree))
    further = [a for a in further if a.label != REF or a.dependent in tree.below(a.parent)]
    replaced = {arc.dependent for arc in further if arc.label == REF}
    basic = [
        ScoredArc(head, word, label, chances[word - 1], guess({label: chances[word - 1]}, label))
        for (head, word), label in tree.arcs.items()
        if word not in replaced
    ]
    markers = scores.word_labels(MARKERS)
    return [_with_marker(arc, tree, forms, markers) for arc in (*basic, *further)]


def with_deps(rows: Sequence[Row], arcs: Iterable[ScoredArc]) -> tuple[Row, ...]:
    edges: list[list[Dep]] = [[] for _ in rows]
    for arc in arcs:
        edges[arc.dependent - 1].append(Dep(Id(arc.parent), arc.label))
    return tuple(row._replace(deps=write_deps(own)) for row, own in zip(rows, edges, strict=True))


def guesses(rows: Sequence[Row], arcs: Iterable[ScoredArc]) -> dict[str, Guess]:
    """For the edges that the basic tree lacks."""
    found = {}
    for arc in arcs:
        if arc.parent != rows[arc.dependent - 1].head:
            node, head = Id(arc.dependent).node, Id(arc.parent).node
            found[slot(node, f"enhanced:{head}")] = guess({head: arc.probability}, head)
            found[slot(node, f"enhanced-label:{head}")] = arc.label_guess
    return found


def _with_marker(
    arc: ScoredArc, tree: BasicTree, forms: Sequence[str], markers: LabelScores
) -> ScoredArc:
    if arc.label not in MARKED:
        return arc
    offered = marked_labels(tree, forms, arc.parent, arc.dependent, arc.label)
    labels, row = markers.labels, markers.scores[arc.dependent - 1]
    favourite = labels[row.argmax()]
    # The head knows that `&` and `adn` are `and`.
    if offered and favourite.startswith(f"{arc.label}:") and row.max() > _SURE_OF_A_MARKER:
        offered = [label for label in offered if label in labels] or [favourite]
    known = (label for label in offered if label in labels)
    label = max(known, key=lambda label: row[labels.index(label)], default=arc.label)
    probability, candidates = arc.label_guess
    renamed = tuple((label if each == arc.label else each, chance) for each, chance in candidates)
    return arc._replace(label=label, label_guess=Guess(probability, renamed))
