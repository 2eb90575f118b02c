"""Each stage of the AMR parser alone, with the gold output of the other.

Gold concepts are the gold graph's, on the words that the aligner gives them.
"""

from collections.abc import Sequence

import numpy as np

from parser_backend.guidance import Guidance
from parser_backend.layers.amr.lexical_cues import bundled_associations
from parser_backend.layers.amr.prediction.concepts import ConceptHints, identify_concepts
from parser_backend.layers.amr.prediction.graph import Concept, SketchFragment, TreeLayout, links_of
from parser_backend.layers.amr.prediction.lexicon import general_role
from parser_backend.layers.amr.prediction.network import (
    AmrNetwork,
    Given,
    InputNode,
    RelationScores,
)
from parser_backend.layers.amr.prediction.parser import connect
from parser_backend.layers.amr.value import Amr
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.tasks.amr.alignment import AlignedGraph

_SURE = 20.0


def with_gold_concepts(network: AmrNetwork, gold: Amr) -> Amr:
    syntax = network.syntax
    aligned, pieces = _aligned(syntax, gold), []
    for span, nodes, *_ in aligned.pieces:
        graph = aligned.graph.fragment(nodes)
        concepts = [Concept(*node, place=syntax.head_of(span)) for node in graph.nodes]
        pieces.append(
            SketchFragment(graph, concepts, graph.open_nodes(), links_of(graph, concepts))
        )
    return TreeLayout(connect(network, pieces)).value


def with_gold_relations(network: AmrNetwork, gold: Amr) -> Amr:
    pieces = identify_concepts(network, ConceptHints(Guidance(), (), network.syntax))
    return TreeLayout(connect(_Oracle(network, _aligned(network.syntax, gold)), pieces)).value


def _aligned(syntax: Syntax, gold: Amr) -> AlignedGraph:
    return AlignedGraph.of(syntax, gold, bundled_associations())


class _Oracle(AmrNetwork):
    """Sure of each gold relation between the counterparts of two vertices, and of no other."""

    def __init__(self, network: AmrNetwork, aligned: AlignedGraph) -> None:
        self.syntax, self.lexicon = network.syntax, network.lexicon
        self._aligned = aligned

    def relations(
        self, vertices: Sequence[InputNode], given: Given | None = None
    ) -> RelationScores:
        rows, names = self._counterparts(vertices), self.lexicon.labels.roles
        roles = np.full((len(vertices), len(vertices), len(names)), -_SURE)
        for source, role, target in self._aligned.graph.relations:
            if source in rows and target in rows and general_role(role) in names:
                roles[rows[source], rows[target], names.index(general_role(role))] = _SURE
        parents = np.zeros(roles.shape[:2])
        parents[rows.get(0, 0), rows.get(0, 0)] = 1
        return RelationScores(roles, parents)

    def _counterparts(self, vertices: Sequence[InputNode]) -> dict[int, int]:
        """For gold nodes, a vertex on their words with their label, or else with one of the two."""
        graph = self._aligned.graph
        spans = {node: piece.span for piece in self._aligned.pieces for node in piece.nodes}
        likeness = [
            (
                2 * (own.nodes[at] == graph.nodes[node]) + (word in spans[node].places),
                node,
                row,
            )
            for row, (word, own, at) in enumerate(vertices)
            for node in spans
        ]
        rows: dict[int, int] = {}
        for alike, node, row in sorted(likeness, key=lambda each: -each[0]):
            if alike and node not in rows and row not in rows.values():
                rows[node] = row
        return rows
