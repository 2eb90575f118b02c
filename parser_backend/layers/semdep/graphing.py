"""Semantic dependencies as the common graph.

A word may have several heads, so an arc's slots name its head: `w0.head:w1` and `w0.label:w1`.
A top has an edge from the root, in the slot `w1.top`.
"""

from collections.abc import Collection

from parser_backend.graph import ROOT, Edge, Graph, Node, slot, word_id
from parser_backend.layers.semdep.value import FEATURES, TOP, UNATTACHED, Arc, Dependencies, Entry
from parser_backend.sentence import Sentence


def label_feature(arc: Arc) -> str:
    return f"label:{word_id(arc.head)}"


def arc_slots(arc: Arc) -> tuple[str, str]:
    """The slots of its presence and of its label."""
    node = word_id(arc.dependent)
    return slot(node, f"head:{word_id(arc.head)}"), slot(node, label_feature(arc))


def graph(value: Dependencies, sentence: Sentence) -> Graph:
    words = map(_node, range(len(value.entries)), sentence.words, value.entries)
    tops = (Edge(ROOT, word_id(word), slot(word_id(word), TOP)) for word in value.tops)
    return Graph((Node(ROOT, TOP, "root"), *words), (*tops, *map(_edge, sorted(value.arcs))))


def without(value: Dependencies, slots: Collection[str]) -> Dependencies:
    """An arc goes only if both its slots do."""
    entries = (
        Entry(**{k: v for k, v in entry._asdict().items() if slot(word_id(word), k) not in slots})
        for word, entry in enumerate(value.entries)
    )
    arcs = (arc for arc in value.arcs if not all(name in slots for name in arc_slots(arc)))
    return Dependencies(tuple(entries), frozenset(arcs))


def _node(word: int, form: str, entry: Entry) -> Node:
    features = {key: getattr(entry, key) for key in FEATURES if getattr(entry, key)}
    if entry.unattached:
        features[UNATTACHED] = UNATTACHED
    caption = entry.sense or features.get(UNATTACHED, "")
    return Node(word_id(word), form, "word", (word,), features, caption)


def _edge(arc: Arc) -> Edge:
    head_slot, label_slot = arc_slots(arc)
    return Edge(word_id(arc.head), word_id(arc.dependent), head_slot, "arc", arc.label, label_slot)
