"""The passes that give every node of an AMR its words, after Flanigan et al. (2014)."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from parser_backend.layers.amr.aligning.anchoring import Anchors
from parser_backend.layers.amr.aligning.associations import Associations
from parser_backend.layers.amr.aligning.attaching import affix_hosts, usual_hosts
from parser_backend.layers.amr.aligning.concepts import ConceptGraph
from parser_backend.layers.amr.aligning.matching import FAINT, LITERAL, Match, Matcher
from parser_backend.model.semantic.words import Span, Word

_CONVINCING = 0.45
"""Weaker evidence than this yields to the rules for nodes that share a word."""

_REACH = 4
_CLAUSAL = ("and", "or", "multi-sentence", "amr-unknown")
"""These are said by marks that may stand a whole clause away from any neighbour."""


class Evocation(NamedTuple):
    """A span and the nodes that it evokes, of which the first is the one that it spells."""

    span: Span
    nodes: tuple[int, ...]


class Aligner:
    """Aligns one graph with one sentence.

    >>> graph = ConceptGraph.read("(s / sing-01 :ARG0 (p / person :ARG0-of (t / teach-01)))")
    >>> words = [Word(n, form, False) for n, form in enumerate(["Our", "teacher", "sings"])]
    >>> for span, nodes in Aligner(graph, words, {}).align():
    ...     print(words[span.start].form, [graph.nodes[node].label for node in nodes])
    teacher ['teach-01', 'person']
    sings ['sing-01']
    """

    def __init__(
        self, graph: ConceptGraph, words: Sequence[Word], associations: Associations
    ) -> None:
        self._graph = graph
        self._words = words
        self._anchors = Anchors(graph)
        self._hosts: dict[int, int] = {}
        """For a node that shares a word, the node that is anchored there."""
        matcher = Matcher(words, associations)
        self._matches = {node: matcher.matches(graph, node) for node in range(len(graph.nodes))}

    def keep(self, node: int, places: Sequence[int]) -> None:
        """Settle a node's words beforehand, if it has any."""
        if places:
            self._anchors.place(node, Span(min(places), max(places) + 1))
            self._matches[node] = []

    def align(self, *, guess: bool = True) -> list[Evocation]:
        """In sentence order. With `guess`, a node without evidence joins a neighbour."""
        graph = self._graph
        parts = {part for node in self._matches for part in graph.name_parts(node)}
        self._anchor(LITERAL, parts)
        self._attach(self._literal_hosts)
        # The type of a name goes with the name, even where a word nearby spells it.
        self._attach(self._name_hosts)
        self._anchor(_CONVINCING, parts | self._negated_by_affix())
        self._attach(self._literal_hosts)
        self._attach(lambda node: affix_hosts(graph, node, self._keys()))
        self._attach(lambda node: usual_hosts(graph, node))
        self._keep_only_near_matches()
        self._anchor(FAINT, parts)
        self._attach(self._literal_hosts)
        self._attach(lambda node: usual_hosts(graph, node))
        if guess:
            self._attach(self._any_hosts)
        members = {node: [node] for node in self._anchors.spans}
        for node, host in self._hosts.items():
            members[host].append(node)
        return sorted(Evocation(self._anchors.spans[n], tuple(members[n])) for n in members)

    def _unaligned(self) -> list[int]:
        anchored = self._anchors.spans
        return [node for node in self._matches if node not in anchored and node not in self._hosts]

    def _anchor(self, weakest: float, passed_over: set[int]) -> None:
        matches: dict[int, list[Match]] = {
            node: [match for match in self._matches[node] if match.strength >= weakest]
            for node in self._unaligned()
            if node not in passed_over
        }
        self._anchors.choose(matches)

    def _keep_only_near_matches(self) -> None:
        """Faint evidence counts only close to the words of a neighbour."""
        for node in self._unaligned():
            anchors = (self._hosts.get(each, each) for each in self._graph.neighbours(node))
            spans = [self._anchors.spans[each] for each in anchors if each in self._anchors.spans]
            reach = len(self._words) if self._graph.nodes[node].label in _CLAUSAL else _REACH
            self._matches[node] = [
                match
                for match in self._matches[node]
                if any(abs(match.span.start - span.start) <= reach for span in spans)
            ]

    def _attach(self, hosts_of: Callable[[int], Iterable[int]]) -> None:
        """Let each node join its first host that has words, for as long as that helps any."""
        waiting = self._unaligned()
        while waiting:
            for node in reversed(waiting):
                anchors = (self._hosts.get(host, host) for host in hosts_of(node))
                anchor = next((each for each in anchors if each in self._anchors.spans), None)
                if anchor is not None:
                    self._hosts[node] = anchor
            left = self._unaligned()
            waiting = left if len(left) < len(waiting) else []

    def _keys(self) -> dict[int, str]:
        return {node: self._words[span.start].key for node, span in self._anchors.spans.items()}

    def _negated_by_affix(self) -> set[int]:
        """Each `-` that a word like `unkind` may say, and that should not take another's `not`."""
        graph = self._graph
        negations = [node for node in self._unaligned() if graph.nodes[node].label == "-"]
        keys = {
            host: self._words[max(self._matches[host]).span.start].key
            for node in negations
            for host in graph.neighbours(node)
            if self._matches[host]
        }
        return {node for node in negations if list(affix_hosts(graph, node, keys))}

    def _literal_hosts(self, node: int) -> Iterable[int]:
        if self._graph.nodes[node].constant:
            for host in self._graph.neighbours(node):
                is_date = self._graph.nodes[host].label == "date-entity"
                if node in self._graph.name_parts(host) or (is_date and host not in self._hosts):
                    yield host

    def _name_hosts(self, node: int) -> Iterable[int]:
        return (target for _, role, target in self._graph.outgoing(node) if role == ":name")

    def _any_hosts(self, node: int) -> Iterable[int]:
        """Those written inside the node before the one that it is written in."""
        return sorted(self._graph.neighbours(node), key=lambda other: other < node)
