"""What is counted in a sentence. The same facts make a report, and find a row's sentences."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, StoredSentence
from annotator.store.versions import Stage, Versions
from annotator.workbench.differences import attribute_of
from parser_backend.graph import Edge, Graph, Node
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.sentence import Sentence

LEMMA = "lemma"


class Fact(NamedTuple):
    """Facts that differ only in `value` are alternatives, such as the tags of one word."""

    kind: str
    attribute: str
    subject: str
    value: str


class Sighting(NamedTuple):
    """A fact, the words at which it holds, and what else a list of sentences should say."""

    fact: Fact
    words: Sequence[int] = ()
    note: str = ""


@dataclass(frozen=True)
class Survey:
    """What a report reads. If a `model` is named, its prediction stands in for a final annotation.

    `context` is how many words on each side must be the same, for words to count as the same.
    """

    layer: str
    conventions: Conventions
    model: str | None = None
    context: int = 1


@dataclass
class Specimen:
    """One sentence, as a survey sees it."""

    row: StoredSentence
    versions: Versions
    survey: Survey

    @cached_property
    def sentence(self) -> Sentence:
        return unpack_tokenisation(self.row.tokenisation)

    @cached_property
    def revision(self) -> Revision | None:
        model = self.survey.model
        found = self.versions.exported("best" if model else "final", model or "")
        if isinstance(found, Stage) or found.tokenisation_id != self.row.tokenisation_id:
            return None
        return found

    @cached_property
    def value(self) -> Any:
        """None if there is no annotation to count."""
        return value_of(self.revision, self.sentence) if self.revision else None

    @cached_property
    def graph(self) -> Graph:
        layer = get_layer(self.survey.layer)
        return Graph() if self.value is None else layer.graph(self.value, self.sentence)

    @cached_property
    def nodes(self) -> Mapping[str, Node]:
        return {node.id: node for node in self.graph.nodes}

    @property
    def overt_nodes(self) -> list[Node]:
        """An empty node is no word, so its labels are not counted with those of words."""
        return [node for node in self.graph.nodes if node.kind != "empty"]

    @cached_property
    def labels(self) -> Mapping[str, Mapping[str, str]]:
        """Each node's features, less an edge's label and what only restates the structure."""
        layer = get_layer(self.survey.layer)
        named = {LEMMA, *(layer.labels(self.value) if self.value is not None else ())}
        named -= {edge_attribute(edge) for edge in self.graph.edges}
        return {
            node.id: {
                key: value
                for key, value in node.features.items()
                if key in named or value == category(node)
            }
            for node in self.graph.nodes
        }

    def ends(self, edge: Edge) -> tuple[Node, Node]:
        return self.nodes[edge.head], self.nodes[edge.dependent]

    def words_of(self, edge: Edge) -> tuple[int, ...]:
        head, dependent = self.ends(edge)
        return (*head.words, *dependent.words)


Observer: TypeAlias = Callable[[Specimen], Iterator[Sighting]]


def category(node: Node) -> str:
    """The label that the picture gives a node, apart from its words. It may have none.

    >>> category(Node("w0", "cat", features={"upos": "NOUN"}, caption="NOUN"))
    'NOUN'
    >>> category(Node("span:w0", "PER", "group", features={"label": "PER"}, caption="Ann"))
    'PER'
    """
    shown = node.caption if node.kind in {"word", "empty"} else node.label
    return shown if shown in node.features.values() else ""


def edge_attribute(edge: Edge) -> str:
    return attribute_of(edge.label_slot) if edge.label_slot else ""
