"""Each stage of the AMR parser alone, with the gold output of the other.

Gold concepts are the gold graph's, on the words that the aligner gives them.
"""

from collections.abc import Sequence

import numpy as np

from parser_backend.guidance import Guidance
from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.lexical_cues import AMR, bundled_associations
from parser_backend.layers.amr.prediction.concepts import ConceptHints, identify_concepts
from parser_backend.layers.amr.prediction.graph import Concept, SketchFragment, TreeLayout, links_of
from parser_backend.layers.amr.prediction.lexicon import general_role
from parser_backend.layers.amr.prediction.network import AmrNetwork, InputNode, RelationScores
from parser_backend.layers.amr.prediction.parser import connect
from parser_backend.layers.amr.value import Amr
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.amr.readings import Reading
from parser_backend.training.semantic.encoding import FrozenEncoder

_SURE = 20.0


def with_gold_concepts(encoder: FrozenEncoder, syntax: Syntax, gold: Amr) -> Amr:
    reading, pieces = _reading(syntax, gold), []
    for span, nodes, *_ in reading.pieces:
        graph = reading.graph.fragment(nodes)
        concepts = [Concept(*node, place=syntax.head_of(span)) for node in graph.nodes]
        pieces.append(
            SketchFragment(graph, concepts, graph.open_nodes(), links_of(graph, concepts))
        )
    return TreeLayout(connect(AmrNetwork(encoder.network.layer_heads(AMR), syntax), pieces)).value


def with_gold_relations(encoder: FrozenEncoder, syntax: Syntax, gold: Amr) -> Amr:
    network = _Oracle(encoder, _reading(syntax, gold))
    return TreeLayout(
        connect(network, identify_concepts(network, ConceptHints(Guidance(), (), syntax)))
    ).value


def _reading(syntax: Syntax, gold: Amr) -> Reading:
    return Reading.of(syntax, ConceptGraph.of(gold), bundled_associations())


class _Oracle(AmrNetwork):
    """Sure of each gold relation between the counterparts of two vertices, and of no other."""

    def __init__(self, encoder: FrozenEncoder, reading: Reading) -> None:
        super().__init__(encoder.network.layer_heads(AMR), reading.syntax)
        self._reading = reading

    def relations(self, vertices: Sequence[InputNode]) -> RelationScores:
        rows, names = self._counterparts(vertices), self.lexicon.labels.roles
        roles = np.full((len(vertices), len(vertices), len(names)), -_SURE)
        for source, role, target in self._reading.graph.relations:
            if source in rows and target in rows and general_role(role) in names:
                roles[rows[source], rows[target], names.index(general_role(role))] = _SURE
        parents = np.zeros(roles.shape[:2])
        parents[rows.get(0, 0), rows.get(0, 0)] = 1
        return RelationScores(roles, parents)

    def _counterparts(self, vertices: Sequence[InputNode]) -> dict[int, int]:
        """For gold nodes, a vertex on their words with their label, or else with one of the two."""
        graph = self._reading.graph
        spans = {node: piece.span for piece in self._reading.pieces for node in piece.nodes}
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
