"""Relation identification: the best relations that connect the pieces, and the top."""

from collections.abc import Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask, log_softmax
from parser_backend.decoding.subgraphs import Edge, deterministic_subgraph
from parser_backend.layers.amr.aligning.cues import PRONOUNS
from parser_backend.layers.amr.prediction.inputs import Vertex
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, Labels, Lexicon, is_single
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.amr.prediction.sketch import Concept, Link, Piece, Sketch
from parser_backend.layers.amr.spelling import is_roleset
from parser_backend.model.guesses import Odds, plausible

_LEAST_LIKELY = 0.005
_ONLY_TO_CONSTANTS = (":mode", ":polite")


def identify_relations(network: AmrNetwork, pieces: Sequence[Piece]) -> Sketch:
    """At least one of the pieces must be more than a constant."""
    ports = [(number, node) for number, each in enumerate(pieces) for node in each.open_nodes]
    concepts = [pieces[number].concepts[node] for number, node in ports]
    vertices = [
        Vertex(concept.place, pieces[number].graph, node)
        for (number, node), concept in zip(ports, concepts, strict=True)
    ]
    odds, parents = network.relations(vertices)
    scores = np.where(allowed_roles(vertices, concepts, network.lexicon), odds, -np.inf)
    owners = np.array([number for number, _ in ports])
    constant = np.array([concept.constant for concept in concepts])
    names = network.lexicon.labels.roles
    edges = _edges(scores, owners[:, None] == owners, constant, network.lexicon.labels)
    for child, parent in np.argwhere(parents > _LEAST_LIKELY).tolist():
        concepts[child].parents[concepts[parent]] = float(parents[child, parent])
    links = [
        Link(
            concepts[edge.source],
            names[edge.label],
            concepts[edge.target],
            float(scores[edge]),
            tuple(role_odds.items()),
        )
        for edge, role_odds in zip(edges, _role_odds(odds, edges, names), strict=True)
    ]
    top = concepts[np.where(constant, -1, parents.diagonal()).argmax()]
    return Sketch(top, [*(link for piece in pieces for link in piece.links), *links])


def allowed_roles(
    vertices: Sequence[Vertex], concepts: Sequence[Concept], lexicon: Lexicon
) -> Mask:
    """By source, target and role. `:mod` is always among them, so the graph can be connected."""
    columns = lexicon.labels.role_numbers
    outgoing, incoming = np.ones((2, len(vertices), len(columns)), dtype=np.bool_)
    for row, (vertex, concept) in enumerate(zip(vertices, concepts, strict=True)):
        lacking = columns if concept.constant else _barred_roles(vertex, concept, lexicon)
        refused = (COREFERENCE, ":snt") if concept.constant else _ONLY_TO_CONSTANTS
        for free, barred in ((outgoing[row], lacking), (incoming[row], refused)):
            free.put([columns[role] for role in barred if role in columns], False)
    allowed: Mask = outgoing[:, None] & incoming
    return allowed


def _barred_roles(vertex: Vertex, concept: Concept, lexicon: Lexicon) -> set[str]:
    """Those that the vertex cannot have, or has had its one of in its fragment."""
    label = vertex.fragment.nodes[vertex.node].label
    barred = {role for _, role, _ in vertex.fragment.outgoing(vertex.node) if is_single(role)}
    defined = lexicon.arguments.get(label, lexicon.labels.core_roles if is_roleset(label) else ())
    barred.update(role for role in lexicon.labels.core_roles if role not in defined)
    if is_roleset(label):
        barred.add(":op")
    if label != "multi-sentence":
        barred.add(":snt")
    if label not in PRONOUNS or concept.written:
        barred.add(COREFERENCE)
    return barred


def _edges(scores: Floats, joined: Mask, constant: Mask, labels: Labels) -> list[Edge]:
    """Constants cannot connect anything, so each takes its best free place afterwards."""
    names, single = labels.roles, labels.single_roles
    rows = np.flatnonzero(~constant)
    among = np.ix_(rows, rows)
    found = deterministic_subgraph(scores[among], joined[among], single).edges
    edges = [Edge(int(rows[source]), int(rows[target]), label) for source, target, label in found]
    free = np.ones((len(scores), len(names)), dtype=np.bool_)
    for source, _, label in edges:
        free[source, label] = label not in single
    for target in sorted(np.flatnonzero(constant).tolist(), key=lambda n: -scores[:, n].max()):
        best = int(np.where(free, scores[:, target], -np.inf).argmax())
        source, label = divmod(best, len(names))
        free[source, label] = label not in single
        edges.append(Edge(source, target, label))
    return edges


def _role_odds(odds: Floats, edges: Sequence[Edge], names: Sequence[str]) -> list[Odds]:
    """A pair has one of the roles in one of the two directions, or none."""
    sources, targets = [edge.source for edge in edges], [edge.target for edge in edges]
    outcomes = np.hstack(
        [odds[sources, targets], odds[targets, sources], np.zeros((len(edges), 1))]
    )
    return plausible(np.exp(log_softmax(outcomes)[:, : len(names)]), names)
