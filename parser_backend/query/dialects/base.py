"""How a layer is matched by its graph, and changed by the edits that layers share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from parser_backend.graph import Graph
from parser_backend.layers.base import Conventions, Edit, Layer
from parser_backend.query.graph_batch import CommonGraphBatch, GraphBatch
from parser_backend.query.syntax import LABEL, Test
from parser_backend.sentence import Sentence


class MatchedEdge(NamedTuple):
    """An edge as patterns see it, between the graph's ids."""

    head: str
    dependent: str
    label: str
    kind: str = "arc"


@dataclass
class Reviser:
    """Applies a rewrite's commands to `text`. Each method raises InputError to refuse."""

    layer: Layer[Any]
    text: str
    sentence: Sentence
    conventions: Conventions

    def set(self, node: str, feature: str, value: str) -> None:
        self.edit("set", node, key=feature, value=value)

    def delete(self, node: str) -> None:
        self.edit("delete", node)

    def add(self, tie: MatchedEdge) -> None:
        self.edit("attach", tie.dependent, tie.head, value=tie.label)

    def remove(self, tie: MatchedEdge) -> None:
        self.edit("remove-edge", tie.head, tie.dependent, key=tie.kind)

    def replace(self, old: MatchedEdge, new: MatchedEdge) -> None:
        """Replace an edge by `new`, which has the same dependent."""
        self.remove(old)
        self.add(new)

    def finished(self) -> str:
        return self.text

    def edit(self, action: str, *nodes: str, key: str = "", value: str = "") -> None:
        edit = Edit(action, nodes, key, value)
        self.text = self.layer.edit(self.text, self.sentence, edit, self.conventions)


@dataclass(frozen=True)
class Dialect:
    """How a layer's annotations are turned into graphs to match, and are rewritten."""

    layer: Layer[Any]

    reviser: ClassVar[type[Reviser]] = Reviser
    reads_alone: ClassVar[bool] = False
    """Whether a batch can be made from the notation, without the sentences."""
    hidden: ClassVar[Mapping[str, Mapping[str, str]]] = {"root": {}}
    """The kinds of node that a pattern must ask for, each with the features that only it has."""
    indexed: ClassVar[tuple[str, ...]] = ("form",)
    """The features whose values are the sentence's words, or the layer's `lemmas`."""
    defining: ClassVar[tuple[str, ...]] = (LABEL,)
    """The features that say most about a node, for a pattern that finds others like it."""

    def graph_batch(self, texts: Sequence[str], sentences: Sequence[Sentence]) -> GraphBatch:
        graphs = []
        for text, sentence in zip(texts, sentences, strict=True):
            value = self.layer.storage().restore(text, sentence)
            graphs.append(Graph() if value is None else self.graph(value, sentence))
        return CommonGraphBatch(graphs, sentences)

    def graph(self, value: Any, sentence: Sentence) -> Graph:
        return self.layer.graph(value, sentence)

    def oriented(self, tests: tuple[Test, ...]) -> tuple[tuple[Test, ...], bool]:
        """An edge clause's tests as the batch needs them, and whether its ends change places."""
        return tests, False

    def spelled(self, test: Test, *, of_edge: bool) -> frozenset[str]:
        """Return strings, one of which is in any notation that passes. Empty if unknown."""
        return frozenset()
