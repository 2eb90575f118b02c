"""What a person's gesture decides in a tree, and what their decisions hold in place."""

from collections.abc import Collection, Mapping, Sequence

from parser_backend.graph import ROOT, slot
from parser_backend.guidance import Verdict
from parser_backend.layers.base import Edit
from parser_backend.layers.trees.graphing import graph
from parser_backend.layers.trees.ids import LABEL, PARENT, TAG, leaf_ids, phrase_ids
from parser_backend.layers.trees.value import Leaf, Tree


def verdict(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> Verdict:
    """Parents follow from the brackets, unless a node was moved. An old label is rejected."""
    moved = slot(edit.nodes[0], PARENT) if edit.action == "attach" else None
    decided = [
        name
        for name, value in after.items()
        if name == moved or (before.get(name) != value and not name.endswith(PARENT))
    ]
    rejected = [
        (name, value)
        for name, value in before.items()
        if after.get(name) != value and not name.endswith(PARENT)
    ]
    return Verdict(decided, rejected)


def without(tree: Tree, words: Sequence[str], slots: Collection[str]) -> Tree:
    """A branch holds both its ends. A phrase holds those under it on the same words, by its id."""
    branches = (edge for edge in graph(tree, words).edges if edge.head_slot not in slots)
    held = {end for edge in branches for end in (edge.head, edge.dependent)}
    phrases, held_spans = [], set()
    for node, phrase in zip(phrase_ids(tree), tree.phrases, strict=True):
        start, stop = span = tree.on_words(phrase).span
        if node != ROOT and (slot(node, LABEL) not in slots or node in held):
            held_spans.add(span)
        if node == ROOT or span in held_spans or start == stop:
            phrases.append(phrase)
    pairs = zip(leaf_ids(tree), tree.leaves, strict=True)
    leaves = (Leaf() if slot(node, TAG) in slots else leaf for node, leaf in pairs)
    return Tree(tuple(leaves), tuple(phrases))
