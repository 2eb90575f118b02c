"""The value of the semantic dependency layer, its common graph and labels. Words count from 0."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from parser_backend.graph import ROOT, Edge, Graph, Node, slot, word_id
from parser_backend.layers.ud.inventory import DEPRELS
from parser_backend.sentence import Sentence

UNSPECIFIED = "dep"
"""The label of an arc that has yet to be given one."""


class SemdepArc(NamedTuple):
    head: int
    dependent: int
    label: str

    @property
    def ends(self) -> tuple[int, int]:
        return self.head, self.dependent


class WordEntry(NamedTuple):
    """One word's features. `unattached` says that it gets no arc."""

    lemma: str = ""
    pos: str = ""
    sense: str = ""
    top: bool = False
    unattached: bool = False


FEATURES = ("sense", "lemma", "pos")
FLAGS = TOP, UNATTACHED = ("top", "unattached")


@dataclass(frozen=True)
class Dependencies:
    """A semantic dependency graph.

    An entry for each word. At most one arc leads from one word to another, and none to itself.

    >>> entries = WordEntry(), WordEntry(top=True), WordEntry()
    >>> value = Dependencies(entries, frozenset({SemdepArc(1, 0, "ARG1")}))
    >>> value.tops, sorted(value.attached)
    ([1], [0, 1])
    """

    entries: tuple[WordEntry, ...]
    arcs: frozenset[SemdepArc] = frozenset()

    @property
    def tops(self) -> list[int]:
        return [word for word, entry in enumerate(self.entries) if entry.top]

    @cached_property
    def attached(self) -> frozenset[int]:
        """The words that are tops or have an arc. The others are *singletons*."""
        return frozenset(self.tops).union(*(arc.ends for arc in self.arcs))

    @cached_property
    def outgoing(self) -> dict[int, list[SemdepArc]]:
        """For each word that has dependents, its arcs. Both are in the order of the sentence."""
        found: dict[int, list[SemdepArc]] = {}
        for arc in sorted(self.arcs):
            found.setdefault(arc.head, []).append(arc)
        return found


# Semantic dependencies as the common graph.
#
# A word may have several heads, so an arc's slots name its head: `w0.head:w1` and `w0.label:w1`.
# A top has an edge from the root, in the slot `w1.top`.


def label_feature(arc: SemdepArc) -> str:
    return f"label:{word_id(arc.head)}"


def arc_slots(arc: SemdepArc) -> tuple[str, str]:
    """The slots of its presence and of its label."""
    node = word_id(arc.dependent)
    return slot(node, f"head:{word_id(arc.head)}"), slot(node, label_feature(arc))


def graph(value: Dependencies, sentence: Sentence) -> Graph:
    words = map(_node, range(len(value.entries)), sentence.words, value.entries)
    tops = (Edge(ROOT, word_id(word), slot(word_id(word), TOP)) for word in value.tops)
    return Graph((Node(ROOT, TOP, "root"), *words), (*tops, *map(_edge, sorted(value.arcs))))


def without(value: Dependencies, slots: Collection[str]) -> Dependencies:
    """Clear these slots. An arc goes only if both its slots do."""
    entries = (
        WordEntry(
            **{k: v for k, v in entry._asdict().items() if slot(word_id(word), k) not in slots}
        )
        for word, entry in enumerate(value.entries)
    )
    arcs = (arc for arc in value.arcs if not all(name in slots for name in arc_slots(arc)))
    return Dependencies(tuple(entries), frozenset(arcs))


def _node(word: int, form: str, entry: WordEntry) -> Node:
    features = {key: getattr(entry, key) for key in FEATURES if getattr(entry, key)}
    if entry.unattached:
        features[UNATTACHED] = UNATTACHED
    caption = entry.sense or features.get(UNATTACHED, "")
    return Node(word_id(word), form, "word", (word,), features, caption)


def _edge(arc: SemdepArc) -> Edge:
    head_slot, label_slot = arc_slots(arc)
    return Edge(word_id(arc.head), word_id(arc.dependent), head_slot, "arc", arc.label, label_slot)


_ENHANCED = {label: meaning for label, meaning in DEPRELS.items() if label != "root"} | {
    "nsubj:xsubj": "subject that an open complement takes from above",
    "ref": "from a nominal to the relative word that stands for it",
}
_DM = {
    "ARG1": "first argument, such as a subject or what is modified",
    "ARG2": "second argument, such as an object",
    "ARG3": "third argument, such as a recipient",
    "BV": "from a determiner to the noun that it quantifies",
    "poss": "from a possessor to what is possessed",
    "loc": "a place or a time without a preposition",
    "neg": "from a negation to what it negates",
    "mwe": "between the words of a fixed expression",
}

INVENTORY: dict[str, dict[str, str]] = {"label": _DM | _ENHANCED, "sense": {}}
