"""Relation identification: the best relations that connect the pieces, and the top."""

from collections.abc import Sequence

import numpy as np

from parser_backend.decoding.arrays import Floats, Mask
from parser_backend.decoding.subgraphs import Edge, deterministic_subgraph
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.aligning.cues import PRONOUNS
from parser_backend.layers.amr.prediction.inputs import Vertex
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE, Lexicon
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.amr.prediction.sketch import Concept, Link, Piece, Sketch
from parser_backend.layers.amr.spelling import is_roleset
from parser_backend.model.guesses import plausible

_LEAST_LIKELY = 0.005
_ONLY_TO_CONSTANTS = (":mode", ":polite")
_ONLY_ONCE = (":polarity", ":mode", ":polite", ":unit", ":value", ":day", ":month", ":year")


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
    edges = _edges(scores, owners[:, None] == owners, constant, names)
    for child, parent in np.argwhere(parents > _LEAST_LIKELY).tolist():
        concepts[child].parents[concepts[parent]] = float(parents[child, parent])
    links = [
        Link(
            concepts[edge.source],
            names[edge.label],
            concepts[edge.target],
            float(scores[edge]),
            _role_odds(odds, edge, names),
        )
        for edge in edges
    ]
    top = concepts[np.where(constant, -1, parents.diagonal()).argmax()]
    return Sketch(top, [*(link for piece in pieces for link in piece.links), *links])


def allowed_roles(
    vertices: Sequence[Vertex], concepts: Sequence[Concept], lexicon: Lexicon
) -> Mask:
    """By source, target and role. `:mod` is always among them, so the graph can be connected."""
    names = lexicon.labels.roles
    outgoing = np.array([_free_roles(vertex, lexicon) for vertex in vertices])
    incoming = np.ones_like(outgoing)
    for row, concept in enumerate(concepts):
        barred = (COREFERENCE, ":snt") if concept.constant else _ONLY_TO_CONSTANTS
        incoming[row] = [name not in barred for name in names]
        if concept.written and COREFERENCE in names:
            outgoing[row, names.index(COREFERENCE)] = False
    allowed: Mask = outgoing[:, None] & incoming
    return allowed


def _free_roles(vertex: Vertex, lexicon: Lexicon) -> list[bool]:
    """Whether the vertex can have each role, besides those that it has in its fragment."""
    label, constant = vertex.fragment.nodes[vertex.node]
    names = lexicon.labels.roles
    if constant:
        return [False] * len(names)
    barred = {role for _, role, _ in vertex.fragment.outgoing(vertex.node) if is_single(role)}
    defined = lexicon.arguments.get(label, lexicon.labels.core_roles if is_roleset(label) else ())
    barred.update(role for role in lexicon.labels.core_roles if role not in defined)
    if is_roleset(label):
        barred.add(":op")
    if label != "multi-sentence":
        barred.add(":snt")
    if label not in PRONOUNS:
        barred.add(COREFERENCE)
    return [name not in barred for name in names]


def is_single(role: str) -> bool:
    """Whether a node can have only one relation with this role."""
    return roles.is_core(role) or role in (*_ONLY_ONCE, COREFERENCE)


def _edges(scores: Floats, joined: Mask, constant: Mask, names: Sequence[str]) -> list[Edge]:
    """Constants cannot connect anything, so each takes its best free place afterwards."""
    single = [number for number, name in enumerate(names) if is_single(name)]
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


def _role_odds(odds: Floats, edge: Edge, names: Sequence[str]) -> tuple[tuple[str, float], ...]:
    """A pair has one of the roles in one of the two directions, or none."""
    forwards, backwards = odds[edge.source, edge.target], odds[edge.target, edge.source]
    chances = np.exp(forwards - np.logaddexp.reduce(np.concatenate([[0], forwards, backwards])))
    return tuple(plausible(chances[None], names)[0].items())
