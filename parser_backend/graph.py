"""Any layer's value as nodes and labelled edges anchored to words.

Drawing, differences and provenance are written once, against this graph.

A node's id names the words that identify it, each as `w` and its number: `w3`, `fudge:w1+w2`. So
an id stays the same while other parts of the value are edited. A node that words do not identify
has a name of its own: `var_b`.

A *slot* names one decision, as a node's id and an attribute: `w3.head`, `w3.upos`. Models give
their probabilities by slot, and the store records who made each decision by slot.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Literal, NamedTuple

ROOT = "root"

NodeKind = Literal[
    "root",
    "word",
    "multiword",
    "fudge",
    "coordination",
    "empty",
    "concept",
    "constant",
    "frame",
    "span",
    "group",
    "null",
    "phrase",
]
EdgeKind = Literal[
    "arc", "member", "top", "conjunct", "coordinator", "link", "secondary", "reentrancy", "branch"
]

_WORD_ID = re.compile(r"\bw(\d+)\b")


def word_id(word: int) -> str:
    return f"w{word}"


def word_number(node: str) -> int | None:
    """The inverse of `word_id`, or None for any other id."""
    return int(match[1]) if (match := _WORD_ID.fullmatch(node)) else None


def slot(node: str, attribute: str) -> str:
    return f"{node}.{attribute}"


def renumber(name: str, number: Callable[[int], int]) -> str:
    """Renumber the words in a node id or a slot.

    >>> renumber("fudge:w1+w2.head", lambda word: word + 1)
    'fudge:w2+w3.head'
    """
    return _WORD_ID.sub(lambda match: word_id(number(int(match[1]))), name)


@dataclass(frozen=True)
class Node:
    """A word, concept or group in a layer's graph.

    Each of `features` fills the slot of its key. `caption` is shown under the label.
    """

    id: str
    label: str
    kind: NodeKind = "word"
    words: tuple[int, ...] = ()
    features: Mapping[str, str] = field(default_factory=dict)
    caption: str = ""


class Edge(NamedTuple):
    """An edge from a head to its dependent. A `link` has no direction.

    `head_slot` is the decision that the edge stands for, and `label_slot` that of its label.
    """

    head: str
    dependent: str
    head_slot: str
    kind: EdgeKind = "arc"
    label: str = ""
    label_slot: str | None = None

    @property
    def slots(self) -> tuple[str, ...]:
        return (self.head_slot, self.label_slot) if self.label_slot else (self.head_slot,)


@dataclass(frozen=True)
class Graph:
    """Nodes and edges. Nodes are in sentence order, or the notation's if they are not words."""

    nodes: tuple[Node, ...] = ()
    edges: tuple[Edge, ...] = ()

    def decisions(self) -> dict[str, str]:
        """What fills each slot.

        >>> cat = Node("w0", "cat", words=(0,), features={"upos": "NOUN"})
        >>> Graph((cat,), (Edge(ROOT, "w0", "w0.head"),)).decisions()
        {'w0.upos': 'NOUN', 'w0.head': 'root'}
        """
        filled = {
            slot(node.id, key): value for node in self.nodes for key, value in node.features.items()
        }
        for edge in self.edges:
            filled[edge.head_slot] = edge.head
            if edge.label_slot and edge.label:
                filled[edge.label_slot] = edge.label
        return filled


def has_cycle(edges: Iterable[tuple[Hashable, Hashable]]) -> bool:
    """Whether the edges make a cycle. Checks ask this before they load NetworkX to locate it.

    >>> has_cycle(["ab", "bc", "ac"]), has_cycle(["ab", "bc", "ca"]), has_cycle(["aa"])
    (False, True, True)
    """
    sorter = TopologicalSorter[Hashable]()
    for source, target in edges:
        sorter.add(target, source)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False
