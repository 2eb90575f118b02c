"""UMR's document graph: its picture, its checks, and its scores by AnCast++."""

import io
import logging
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from itertools import groupby

from parser_backend.documents import DocumentScope, NamedSpan, ScoredItem, Share
from parser_backend.graph import Edge, Graph, Node, slot
from parser_backend.layers.amr.value import variable_id
from parser_backend.layers.base import Tally
from parser_backend.layers.umr.notation import read
from parser_backend.layers.umr.numbering import Declarations, Place, numbered, sections
from parser_backend.layers.umr.value import DOCUMENT_NAME, Link, Umr, document_names
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

End = Place | str
"""A node of some sentence, or a constant, or a name that nothing declares."""

_LATER_SPANS = re.compile(r"(?m)^(\S+: \d+-\d+),.*")
"""AnCast fails on an alignment with a gap, though it does not score alignments."""
_ANCAST = {
    "ancast": "document",
    "ancast_sentence": "lr",
    "ancast_modal": "modal",
    "ancast_temporal": "temporal",
    "ancast_coref": "coref",
}


class UmrDocument(DocumentScope[Umr]):
    def graph(self, shares: Sequence[Share[Umr]]) -> Graph:
        nodes: dict[End, Node] = {}
        edges: dict[tuple[End, str, End], Edge] = {}
        for _, link, source, target in _resolved(shares):
            for end in (source, target):
                if isinstance(end, Place):
                    share = shares[end.sentence]
                    label = f"{share.value.graph.instances[end.variable].concept} ({share.number})"
                    nodes.setdefault(end, Node(f"end_{len(nodes)}", label, "concept"))
                else:
                    nodes.setdefault(end, Node(f"end_{len(nodes)}", end, "constant"))
            head, dependent = nodes[source].id, nodes[target].id
            edge = Edge(head, dependent, slot(dependent, f"link{len(edges)}"), label=link.relation)
            kind = edge._replace(kind="arc" if link.kind == "temporal" else "secondary")
            edges.setdefault((source, link.relation, target), kind)
        return Graph(tuple(nodes.values()), tuple(edges.values()))

    def check(self, shares: Sequence[Share[Umr]]) -> Iterator[tuple[int, Problem]]:
        resolved = list(_resolved(shares))
        for index, link, *ends in resolved:
            for end in ends:
                if isinstance(end, str) and DOCUMENT_NAME.fullmatch(end):
                    message = f"`{link}` names `{end}`, which no sentence of the document has"
                    yield shares[index].number, Problem("error", message)
        for index, links in _cycles_in_time(resolved):
            listed = ", ".join(f"`{link}`" for link in links)
            message = f"these links make an event earlier than itself: {listed}"
            yield shares[index].number, Problem("error", message)

    def spans(self, value: Umr, sentence: Sentence) -> list[NamedSpan]:
        spans = []
        for variable, name in document_names(value, sentence).items():
            node = value.graph.instances[variable]
            words = tuple(word for word in node.words if word < len(sentence.words))
            text = " ".join(sentence.words[word] for word in words) or node.concept
            spans.append(NamedSpan(variable_id(variable), words, name, node.concept, text))
        return spans

    def compare(
        self, gold: Sequence[ScoredItem], predicted: Sequence[ScoredItem]
    ) -> Mapping[str, Tally]:
        """Score with the `ancast` package, and pool its counts over the documents."""
        from ancast.document import DocumentMatch

        logging.getLogger("ancast").setLevel(logging.ERROR)
        counterparts = {each.words[0]: each for each in predicted if each.words}
        sums = {name: [0.0] * 4 for name in _ANCAST}
        for _, document in groupby(gold, lambda each: each.document):
            wanted = [each for each in document if each.words and _value(each).graph.trees]
            found = [counterparts.get(each.words[0]) for each in wanted]
            if not wanted:
                continue
            match = DocumentMatch()
            with redirect_stdout(io.StringIO()):  # It prints what it makes of odd graphs.
                match.compute_scores(_blocks(found, wanted), _blocks(wanted, wanted))
            sides = match.semantic_metric_precision, match.semantic_metric_recall
            for name, part in _ANCAST.items():
                parts = list(_ANCAST.values())[1:] if part == "document" else [part]
                counts = [
                    sum(side.metrics[p][key] for p in parts)
                    for side in sides
                    for key in ("score", "score_count")
                ]
                sums[name] = [old + new for old, new in zip(sums[name], counts, strict=True)]
        return {name: _tally(*counts) for name, counts in sums.items() if any(counts)}


def _tally(right: float, given: float, found: float, wanted: float) -> Tally:
    """Counts with this precision and recall, whose numerators differ."""
    precision, recall = right / (given or 1), found / (wanted or 1)
    if not precision or not recall:
        return Tally(0, round(wanted), round(given))
    return Tally(10**9, round(10**9 / recall), round(10**9 / precision))


def _value(scored: ScoredItem | None) -> Umr:
    annotation = scored.item.annotation("umr") if scored else None
    return annotation.value if annotation and annotation.value else Umr()


def _blocks(items: Sequence[ScoredItem | None], gold: Sequence[ScoredItem]) -> list[str]:
    """AnCast skips a sentence without a graph, so one that is missing gets `umr-empty`."""
    nothing = read("(u / umr-empty)").require()
    document = [
        (_value(own) if _value(own).graph.trees else nothing, (own or other).item.sentence)
        for own, other in zip(items, gold, strict=True)
    ]
    numbers = range(1, len(document) + 1)
    written = zip(numbers, numbered(document, numbers, keeps_names=False), strict=True)
    blocks = (f"# :: snt{number}\n\n{sections(value, number)}" for number, (value, _) in written)
    return [_LATER_SPANS.sub(r"\1", block) for block in blocks]


def _resolved(shares: Sequence[Share[Umr]]) -> Iterator[tuple[int, Link, End, End]]:
    declarations = Declarations([(share.value, share.sentence) for share in shares])
    for index, share in enumerate(shares):
        for link in share.value.links:
            source, target = (declarations.find(end, index) or end for end in link.ends)
            yield index, link, source, target


def _cycles_in_time(
    resolved: Sequence[tuple[int, Link, End, End]],
) -> Iterator[tuple[int, list[Link]]]:
    """Yield the links of each cycle, with the index of its last sentence. Same events are one."""
    import networkx as nx

    events: nx.utils.UnionFind[Place | str] = nx.utils.UnionFind()
    for _, link, source, target in resolved:
        if link.relation == ":same-event":
            events.union(source, target)
    order: nx.DiGraph[Hashable] = nx.DiGraph()
    for index, link, *ends in resolved:
        if link.kind == "temporal" and link.relation in (":before", ":after"):
            earlier, later = ends if link.relation == ":after" else ends[::-1]
            order.add_edge(events[earlier], events[later], said=(index, link))
    for component in nx.strongly_connected_components(order):
        if (part := order.subgraph(component)).number_of_edges():
            said = sorted(order.edges[edge]["said"] for edge in nx.find_cycle(part))
            yield said[-1][0], [link for _, link in said]
