"""One layer's graphs of several sentences, as columns, so that a test is run on all at once."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain, repeat
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from parser_backend.graph import Graph, Node
from parser_backend.query.syntax import NUMBER
from parser_backend.sentence import Sentence

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

Arc: TypeAlias = tuple[int, int, str, str]
"""A head, a dependent, a label, and the kind of edge. Plain tuples are the quickest to make."""
Column: TypeAlias = Sequence[str | None]

KIND = "kind"
BEFORE_ALL = (-1,)
"""Where the root stands."""


class Memo(dict[K, T], Generic[K, T]):
    """A dict that memoises a function."""

    def __init__(self, function: Callable[[K], T]) -> None:
        self.function = function

    def __missing__(self, key: K) -> T:
        self[key] = self.function(key)
        return self[key]

    def over(self, keys: Iterable[K]) -> list[T]:
        return list(map(self.__getitem__, keys))


class GraphBatch(ABC):
    """The graphs of several sentences, as columns.

    Nodes are numbered through all the sentences. `owners` gives each one's sentence.
    """

    def __init__(self, sizes: Sequence[int]) -> None:
        self.starts = list(accumulate(sizes, initial=0))
        self.owners = list(chain.from_iterable(map(repeat, range(len(sizes)), sizes)))
        # Nothing here refers back to the batch, so it is freed without the garbage collector.
        self._columns: dict[str, Column] = {}
        self._above: dict[int, set[int]] = {}

    @abstractmethod
    def arcs(self, admits: Callable[[str], bool], *, enhanced: bool = False) -> list[Arc]:
        """List the basic edges, or else the enhanced ones, whose labels pass `admits`."""

    @abstractmethod
    def words(self, node: int) -> tuple[int, ...]: ...

    def positions(self, node: int) -> tuple[int, ...]:
        """Return a node's positions in word order, counting empty nodes too."""
        return self.words(node)

    @abstractmethod
    def id(self, node: int) -> str:
        """What the layer's graph calls the node."""

    @abstractmethod
    def _column(self, feature: str) -> Column: ...

    def column(self, feature: str) -> Column:
        """Return a feature's value for each node, or None where it has none."""
        if feature == NUMBER:
            return [str(node - self.starts[owner]) for node, owner in enumerate(self.owners)]
        if feature not in self._columns:
            self._columns[feature] = self._column(feature)
        return self._columns[feature]

    def of_kind(self, kind: str) -> Iterable[int]:
        return (node for node, its in enumerate(self.column(KIND)) if its == kind)

    @cached_property
    def arcs_by_sentence(self) -> defaultdict[int, list[Arc]]:
        found = defaultdict(list)
        for arc in self.arcs(bool):
            found[self.owners[arc[0]]].append(arc)
        return found

    @cached_property
    def _heads(self) -> dict[int, list[int]]:
        heads = defaultdict(list)
        for head, dependent, _, kind in self.arcs(bool):
            if kind != "link":
                heads[dependent].append(head)
        return heads

    def ancestors(self, node: int) -> set[int]:
        if node in self._above:
            return self._above[node]
        found, frontier = self._above.setdefault(node, set()), [node]
        for below in frontier:
            new = [head for head in self._heads.get(below, ()) if head not in found]
            found.update(new)
            frontier += new
        return found


class CommonGraphBatch(GraphBatch):
    """A batch built from common graphs. An edge without a label is labelled by its kind."""

    def __init__(self, graphs: Sequence[Graph], sentences: Sequence[Sentence]) -> None:
        super().__init__([len(graph.nodes) for graph in graphs])
        self.sentences = sentences
        self.nodes = [node for graph in graphs for node in graph.nodes]
        self._arcs: list[Arc] = []
        for graph, start in zip(graphs, self.starts, strict=False):
            numbers = {node.id: number for number, node in enumerate(graph.nodes, start)}
            for edge in graph.edges:
                head = numbers[edge.head]
                unlabelled = "root" if self.nodes[head].kind == "root" else edge.kind
                self._arcs.append(
                    (head, numbers[edge.dependent], edge.label or unlabelled, edge.kind)
                )

    def arcs(self, admits: Callable[[str], bool], *, enhanced: bool = False) -> list[Arc]:
        return [arc for arc in self._arcs if (arc[3] == "secondary") == enhanced and admits(arc[2])]

    def words(self, node: int) -> tuple[int, ...]:
        return BEFORE_ALL if self.nodes[node].kind == "root" else self.nodes[node].words

    def id(self, node: int) -> str:
        return self.nodes[node].id

    def _column(self, feature: str) -> Column:
        pairs = zip(self.nodes, self.owners, strict=True)
        return [_feature(node, feature, self.sentences[owner]) or None for node, owner in pairs]


def _feature(node: Node, feature: str, sentence: Sentence) -> str | None:
    if feature == KIND:
        return node.kind
    if node.kind == "root":
        return None
    if feature == "form":
        return " ".join(sentence.words[word] for word in node.words)
    return node.label if feature == "label" else node.features.get(feature)


class Cells:
    r"""Tab-separated lines, decoded one column at a time.

    Making a string of every cell would take longer than all the matching.

    >>> cells = Cells("1\tnaïve\n2\t猫\n", width=2)
    >>> cells.column(0), cells.column(1)
    (['1', '2'], ['naïve', '猫'])
    """

    def __init__(self, lines: str, width: int) -> None:
        self._bytes = np.frombuffer(lines.encode().replace(b"\n", b"\t"), np.uint8)
        self._ends = np.concatenate([[-1], np.flatnonzero(self._bytes == ord("\t"))])
        self._width = width
        self._columns: dict[int, list[str]] = {}

    def column(self, number: int) -> list[str]:
        if number not in self._columns:
            ends = self._ends[number + 1 :: self._width]
            lengths = ends - self._ends[number : -1 : self._width]
            places = np.repeat(ends + 1 - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
            self._columns[number] = self._bytes[places].tobytes().decode().split("\t")[:-1]
        return self._columns[number]
