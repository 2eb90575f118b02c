"""The model behind synthetic rules: a node's tag, article, marking and distance from its head.

It is a network with one hidden layer over a node's features. The tag is predicted given the head's
tag, and all else given both tags.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.generation.grammar import Grammar
from parser_backend.generation.tree import TreeNode
from parser_backend.layers.amr.value import is_number, is_roleset

RULE_MODEL_FILE = "rule-model.npz"
ARTICLES = ("", "the", "a")

Array = NDArray[np.float32]

_MOST_NEIGHBOURS = 8


def features(root: TreeNode, grammar: Grammar) -> dict[TreeNode, list[str]]:
    """Describe each node but the root by itself and its surroundings."""
    nodes = list(root.preorder())
    parents = {child: node for node in nodes for child in node.children}
    sizes: dict[TreeNode, int] = {}
    for node in reversed(nodes):
        sizes[node] = 1 + sum(map(sizes.__getitem__, node.children))
    kinds = {node: _kind(node, grammar) for node in nodes}
    labels = {node.label for node in nodes}
    whole = [
        f"top {root.children[0].label}",
        f"graph {root.mood} {len(nodes).bit_length()}",
        f"speakers {'i' in labels} {'you' in labels} {any(n.kind == 'name' for n in nodes)}",
    ]

    def describe(node: TreeNode, head: TreeNode) -> Iterator[str]:
        role, above = node.role, parents.get(head, root)
        yield from (f"role {role}", f"label {node.label}", f"head {head.label}")
        yield from (f"kind {kinds[node]}", f"role-kind {role} {kinds[node]}")
        yield from (f"head-kind {role} {kinds[head]}", f"head-role {head.role}")
        yield from (f"role-label {role} {node.label}", f"role-head {role} {head.label}")
        yield from (f"above {head.role} {above.label}", f"size {sizes[node].bit_length()}")
        yield from (f"mood {node.mood} {head.mood}", f"roles {head.role} {role}")
        if node.text:
            yield f"text {node.text}"
        for child in node.children[:_MOST_NEIGHBOURS]:
            yield from (f"child {child.role} {child.kind}", f"child {child.role} {child.label}")
        for other in head.children[:_MOST_NEIGHBOURS]:
            if other is not node:
                yield f"sibling {other.role} {other.kind}"
                yield f"sibling-label {other.label}"
        if node.referent in parents:
            holder = parents[node.referent]
            ties = (holder is above, holder is head, parents.get(holder) is above)
            yield f"referent {node.referent.role} {ties} {node.referent in (head, above)}"

    return {node: [*whole, *describe(node, head)] for node, head in parents.items()}


def _kind(node: TreeNode, grammar: Grammar) -> str:
    if node.kind == "constant" and is_number(node.label):
        return f"number {min(len(node.label), 7)} {'.' in node.label}"
    if node.kind != "concept":
        return node.kind
    return f"{is_roleset(node.label)} {' ' in node.label} {grammar.word_classes(node.label)}"


class ArgumentScores(NamedTuple):
    """Each is indexed by the head's tag and the node's own. The first two are log probabilities."""

    markings: Array
    articles: Array
    distances: Array
    """From the head, if on the left and if on the right. Only their order among siblings counts."""


class RuleModel:
    def __init__(self, folder: Path) -> None:
        with np.load(folder / RULE_MODEL_FILE) as file:
            arrays = dict(file)
        self._rows = _numbered(arrays.pop("features"))
        self._tags = _numbered(arrays.pop("tags"))
        self._embeddings = arrays.pop("embeddings")
        self._weights = {name: array.astype(np.float32) for name, array in arrays.items()}

    def encode(self, described: Sequence[str]) -> Array:
        rows = [self._rows[feature] for feature in described if feature in self._rows]
        vector: Array = self._embeddings[rows].sum(0, dtype=np.float32) * self._weights["scale"]
        return vector

    def tags(self, vector: Array, head_tags: Sequence[str], tags: Sequence[str]) -> Array:
        """The log probability of each of `tags`, among them, given each of the head's."""
        weights, columns = self._weights, self._numbers(tags)
        hidden = weights["tag_input"] @ vector + weights["tag_head"][self._numbers(head_tags)]
        logits = np.maximum(hidden, 0) @ weights["tag_output"][columns].T
        return _normalised(logits + weights["tag_bias"][columns])

    def arguments(
        self, vector: Array, head_tags: Sequence[str], tags: Sequence[str]
    ) -> ArgumentScores:
        weights = self._weights
        hidden = weights["input"] @ vector + weights["own"][self._numbers(tags)]
        hidden = hidden + weights["head"][self._numbers(head_tags), None]
        flat = np.maximum(hidden, 0).reshape(-1, hidden.shape[-1]) @ weights["output"].T
        logits = (flat + weights["bias"]).reshape(len(head_tags), len(tags), -1)
        markings = _normalised(logits[..., 2 + len(ARTICLES) :])
        return ArgumentScores(
            markings, _normalised(logits[..., 2 : 2 + len(ARTICLES)]), logits[..., :2]
        )

    def _numbers(self, tags: Sequence[str]) -> list[int]:
        """Row 0 is for any tag that training did not see."""
        return [self._tags.get(tag, 0) for tag in tags]


def _numbered(text: NDArray[np.uint8]) -> dict[str, int]:
    return {name: row for row, name in enumerate(text.tobytes().decode().split("\n"))}


def _normalised(logits: Array) -> Array:
    shifted = logits - logits.max(-1, keepdims=True)
    logs: Array = shifted - np.log(np.exp(shifted).sum(-1, keepdims=True))
    return logs
