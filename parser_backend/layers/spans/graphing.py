"""Groups as a graph: a node for each, and no edges.

A node's id is `span:w3+w5`, or `sentence` for a label of the whole sentence. A second group of
the same words has `:2` after that. Its one slot is `span:w3+w5.label`.
"""

import re
from collections.abc import Iterable

from parser_backend.graph import Graph, Node, slot, word_id, word_number
from parser_backend.layers.gfl.spelling import indices
from parser_backend.layers.spans.value import Group, Groups
from parser_backend.layers.spans.wording import text_of
from parser_backend.sentence import Sentence

LABEL = "label"


def node_id(group: Group) -> str:
    return f"span:{'+'.join(map(word_id, group.words))}" if group.words else "sentence"


def label_slot(group: Group) -> str:
    return slot(node_id(group), LABEL)


def words_named(names: Iterable[str]) -> set[int]:
    """By the ids of words and of groups, or by slots.

    >>> words_named(["w1", "span:w3+w5.label", "sentence"])
    {1, 3, 5}
    """
    pieces = (piece for name in names for piece in re.split("[:+.]", name))
    return {word for word in map(word_number, pieces) if word is not None}


def identified(value: Groups) -> dict[str, Group]:
    """
    >>> list(identified((Group((), "French"), Group((1, 3), "a"), Group((1, 3), "b"))))
    ['sentence', 'span:w1+w3', 'span:w1+w3:2']
    """
    ids = list(map(node_id, value))
    return {
        node if index == 1 else f"{node}:{index}": group
        for node, index, group in zip(ids, indices(ids), value, strict=True)
    }


def graph(value: Groups, sentence: Sentence) -> Graph:
    """A node's caption is its words."""
    nodes = (
        Node(
            node, group.label, "group", group.words, {LABEL: group.label}, text_of(group, sentence)
        )
        for node, group in identified(value).items()
    )
    return Graph(tuple(nodes))
