"""Scores and adjudication from the common graph alone, for a layer whose nodes are its words."""

from collections.abc import Iterator, Sequence

from parser_backend.graph import Graph, slot
from parser_backend.layers.base import Claim, Edit, V
from parser_backend.scoring.referee import Measure, Referee, Statement, contents
from parser_backend.sentence import Sentence

METRIC = "f1"


class GraphReferee(Referee[V]):
    """Each edge and feature is stated as the edit that makes it: `attach` or `set`.

    Those that fill the same slot are rivals.

    >>> from parser_backend.layers import get_layer
    >>> from parser_backend.scoring.adjudication import Dispute
    >>> referee, sentence = GraphReferee(get_layer("tags")), Sentence.from_forms(["so", "tired"])
    >>> Dispute(referee, [("R", "A"), ("R", "V")], sentence).result({0: [1]})
    ('R', 'V')
    """

    measures = (Measure(METRIC, "F1"),)
    aspects = ("edge", "feature")

    def statements(self, values: Sequence[V], sentence: Sentence) -> list[list[Statement]]:
        return [list(_statements(self.graph(value, sentence))) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> V:
        text = self.layer.write(self.layer.empty(sentence), sentence)
        for edit in contents(statements, *self.aspects):
            text = self.layer.edit(text, sentence, edit)
        return self.layer.read(text, sentence).require()


def graph_claims(graph: Graph) -> dict[str, list[Claim]]:
    words = {node.id: node.words for node in graph.nodes}
    edits: list[Edit] = [statement.content for statement in _statements(graph)]
    return {
        METRIC: [
            Claim(
                tuple(word for node in edit.nodes for word in words[node]),
                f"{edit.key}={edit.value}" if edit.key else edit.value,
            )
            for edit in edits
        ]
    }


def _statements(graph: Graph) -> Iterator[Statement]:
    nodes = {node.id: node for node in graph.nodes}
    for edge in graph.edges:
        edit = Edit("attach", (edge.dependent, edge.head), value=edge.label)
        says = f"{edge.label} → {nodes[edge.head].label}".strip()
        words = nodes[edge.dependent].words
        yield Statement("edge", edit, says, edge.label or "edge", words, [edge.head_slot])
    for node in graph.nodes:
        for key, value in node.features.items():
            edit, says = Edit("set", (node.id,), key, value), f"{key}={value}"
            yield Statement("feature", edit, says, says, node.words, [slot(node.id, key)])
