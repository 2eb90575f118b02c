"""Statistics of one layer: sizes, shapes and labels."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from annotator.plots import Histogram
from annotator.reports.facts import (
    AnnotatedSentence,
    Fact,
    FactCount,
    FactCounts,
    Observer,
    Occurrence,
    Ranking,
    edge_attribute,
    rank,
)
from parser_backend.graph import ROOT, Edge

MOST_LABELS = 200

SIZES = {
    "length": ("Words in a sentence", "sentence"),
    "depth": ("Depth of the graph, in arcs from its top", "sentence"),
    "distance": ("Length of an arc in words", "arc"),
    "extent": ("Words in a span", "span"),
}
"""Each size's title, and what has it."""

_NODES = {
    "multiword": "multiwords",
    "fudge": "fudge expressions",
    "coordination": "coordinations",
    "empty": "empty nodes",
    "concept": "concepts",
    "constant": "constants",
    "frame": "frames",
    "span": "arguments",
    "group": "spans",
    "null": "null elements",
    "phrase": "phrases",
}
_EDGES = {"link": "links", "secondary": "edges beyond the tree", "reentrancy": "re-entrancies"}
_SPANS = {"multiword", "span", "group", "phrase"}


def sizes(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    def size(name: str, number: int, words: Sequence[int] = ()) -> Occurrence:
        return Occurrence(Fact("size", name, "", str(number)), words)

    if annotated.value is None:
        return
    yield size("length", len(annotated.sentence.words))
    if depth := _depth(annotated.graph.edges):
        yield size("depth", depth)
    for first, last in _arcs(annotated):
        yield size("distance", last - first, (first, last))
    for node in annotated.graph.nodes:
        if node.kind in _SPANS and node.words:
            yield size("extent", len(node.words), node.words)


def shapes(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    def shape(name: str, words: Sequence[int]) -> Occurrence:
        return Occurrence(Fact("shape", "", "", name), words)

    graph = annotated.graph
    for node in (node for node in graph.nodes if node.kind in _NODES):
        is_outside = node.kind == "null" and not node.features
        yield shape("ends outside the sentence" if is_outside else _NODES[node.kind], node.words)
    yield from (
        shape(_EDGES[e.kind], annotated.words_of(e)) for e in graph.edges if e.kind in _EDGES
    )
    for one, other in combinations(sorted(_arcs(annotated)), 2):
        if one[0] < other[0] < one[1] < other[1]:
            yield shape("crossings of arcs", (*one, *other))
    roots = [edge for edge in graph.edges if edge.head == ROOT and edge.kind == "arc"]
    if len(roots) > 1:
        yield shape(
            "sentences with several roots", [w for e in roots for w in annotated.words_of(e)]
        )


def labels(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    for edge in annotated.graph.edges:
        if edge.label:
            fact = Fact("label", edge_attribute(edge), "", edge.label)
            yield Occurrence(fact, annotated.ends(edge)[1].words)
    for node in annotated.overt_nodes:
        for key, value in annotated.labels[node.id].items():
            yield Occurrence(Fact("label", key, "", value), node.words)


def words(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    if annotated.value is not None:
        for number, word in enumerate(annotated.sentence.words):
            yield Occurrence(Fact("word", "", "", word.lower()), (number,))


OBSERVERS: Mapping[str, Observer] = {"size": sizes, "shape": shapes, "label": labels, "word": words}


@dataclass(frozen=True)
class Frequencies:
    """The commonest values, and how often any occurs."""

    commonest: Ranking[FactCount]
    total: int

    @classmethod
    def of(cls, counts: Iterator[FactCount]) -> Self:
        total = 0

        def commonest_first(count: FactCount) -> int:
            nonlocal total
            total += count.times
            return -count.times

        commonest = rank(counts, MOST_LABELS, commonest_first)
        return cls(commonest, total)


@dataclass(frozen=True)
class Statistics:
    sentences: int
    sizes: Mapping[str, Histogram]
    shapes: Frequencies
    labels: Mapping[str, Frequencies]
    words: Frequencies

    @classmethod
    def of(cls, counts: FactCounts) -> Self:
        sized = defaultdict[str, Counter[int]](Counter)
        for count in counts.counts("size"):
            sized[count.fact.attribute][int(count.fact.value)] = count.times
        frequencies = map(Frequencies.of, counts.alternatives("label"))
        fewest_first = sorted(frequencies, key=lambda each: each.commonest.found)
        return cls(
            sized["length"].total(),
            {name: Histogram.of(sized[name].items()) for name in SIZES if sized[name]},
            Frequencies.of(counts.counts("shape")),
            {each.commonest.rows[0].fact.attribute: each for each in fewest_first},
            Frequencies.of(counts.counts("word")),
        )


def _arcs(annotated: AnnotatedSentence) -> Iterator[tuple[int, int]]:
    """The words that each arc between words joins, in sentence order."""
    for edge in annotated.graph.edges:
        ends = annotated.ends(edge)
        if edge.kind == "arc" and all(node.kind in {"word", "multiword"} for node in ends):
            first, last = sorted(node.words[0] for node in ends)
            yield first, last


def _depth(edges: Sequence[Edge]) -> int:
    """How many edges lie between the furthest node and the nearest that has no head."""
    below = defaultdict[str, set[str]](set)
    for edge in edges:
        if edge.kind not in _EDGES:
            below[edge.head].add(edge.dependent)
    level = seen = set(below).difference(*below.values())
    depth = 0
    while level := {node for head in level for node in below[head]} - seen:
        seen, depth = seen | level, depth + 1
    return depth
