"""A sentence as the network's inputs and the answers that it should give."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.prediction.candidates import ConceptCandidate, candidates
from parser_backend.layers.amr.prediction.concepts import candidates_by_word
from parser_backend.layers.amr.prediction.lexicon import (
    COREFERENCE,
    NOTHING,
    AmrLexicon,
    Core,
    general_role,
)
from parser_backend.layers.amr.prediction.network import AmrInputs, InputNode
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.heads import Arrays
from parser_backend.model.semantic.words import ContentSpan
from parser_backend.training.amr.readings import Reading, steps_between
from parser_backend.training.semantic.batching import IGNORED

NO_RELATION = 0


@dataclass(frozen=True)
class Example:
    dialect: int
    words: Arrays
    candidates: Arrays
    vertices: Arrays
    """Empty if the sentence teaches no relations."""
    rivals: np.ndarray
    """For each word, the candidates that cover it, and then -1."""
    choices: np.ndarray
    """For each word, which of its rivals is right."""
    shells: np.ndarray
    """For each candidate that is right, its shell."""
    relations: np.ndarray
    """For each pair of vertices: none, a role from the first, or a role from the second."""
    parents: np.ndarray
    """For each vertex, its neighbours on the way to the top. The top's parent is itself."""

    def __len__(self) -> int:
        return len(self.choices)


def example_of(
    reading: Reading, words: Arrays, lexicon: AmrLexicon, inputs: AmrInputs, dialect: int
) -> Example:
    syntax, certain = reading.syntax, reading.certain
    found = candidates(syntax, lexicon)
    if certain is not None:
        found = [each for each in found if not certain.isdisjoint(each.span.places)]
    rivals = candidates_by_word(found, len(syntax.words))
    choices, shells = _concept_answers(reading, found, rivals, lexicon)
    nodes, vertices = _vertices(reading)
    relations = _relation_answers(reading, nodes, lexicon.labels.roles)
    if certain is None:
        parents = _parent_answers(reading.graph, nodes)
    else:
        parents = np.zeros(relations.shape, dtype=np.bool_)
        relations[(relations == NO_RELATION) & _doubtful(reading, vertices, certain)] = IGNORED
    return Example(
        dialect,
        words,
        inputs.candidates(syntax, found),
        inputs.vertices(syntax, vertices) if vertices else {},
        pad(rivals, -1),
        np.array(choices),
        np.array(shells),
        relations,
        parents,
    )


def _concept_answers(
    reading: Reading,
    found: Sequence[ConceptCandidate],
    rivals: Sequence[list[int]],
    lexicon: AmrLexicon,
) -> tuple[list[int], list[int]]:
    numbers = {(each.span, _folded(each.core)): n for n, each in reversed(list(enumerate(found)))}
    right = [numbers.get((ContentSpan(n, n + 1), NOTHING)) for n in range(len(rivals))]
    shells = [IGNORED] * len(found)
    for span, _, core, shell in reading.pieces:
        number = numbers.get((span, _folded(core)))
        right[span.start : span.stop] = [number] * len(span.places)
        if number is not None:
            shells[number] = lexicon.labels.shell_number(shell) or IGNORED
    if reading.certain is not None:
        right = [number if word in reading.certain else None for word, number in enumerate(right)]
    pairs = zip(right, rivals, strict=True)
    return [IGNORED if number is None else among.index(number) for number, among in pairs], shells


def _folded(core: Core) -> Core:
    """Annotators respell names, and a name with the right letters is the right choice."""
    if core.kind == "name":
        return core._replace(text="".join(filter(str.isalnum, core.text.lower())))
    return core


def _vertices(reading: Reading) -> tuple[list[int], list[InputNode]]:
    nodes, vertices = [], []
    for piece in reading.pieces:
        fragment = reading.graph.fragment(piece.nodes)
        for number in fragment.open_nodes():
            nodes.append(piece.nodes[number])
            vertices.append(InputNode(reading.syntax.head_of(piece.span), fragment, number))
    return nodes, vertices


def _relation_answers(reading: Reading, nodes: Sequence[int], roles: Sequence[str]) -> np.ndarray:
    rows = {node: row for row, node in enumerate(nodes)}
    answers = np.full((len(nodes), len(nodes)), NO_RELATION)
    for source, role, target in reading.graph.relations:
        if source in rows and target in rows:
            known = general_role(role) in roles
            number = 1 + roles.index(general_role(role)) if known else IGNORED
            answers[rows[source], rows[target]] = number
            answers[rows[target], rows[source]] = number + len(roles) if known else IGNORED
    for piece in reading.pieces:
        members = [rows[node] for node in piece.nodes if node in rows]
        answers[np.ix_(members, members)] = IGNORED
    return answers


def _doubtful(
    reading: Reading, vertices: Sequence[InputNode], certain: frozenset[int]
) -> np.ndarray:
    """The pairs that an AMR might relate though PropBank does not.

    Those are the pairs without a predicate, neighbours in the tree, and those with a conjunction.
    """
    words = [vertex.word for vertex in vertices]
    predicate = np.array([word in certain for word in words], dtype=np.bool_)
    joining = np.array([reading.syntax.dependencies[word] == "cc" for word in words], np.bool_)
    near = steps_between(reading.syntax, words) <= 1
    return np.asarray(near | ~(predicate[:, None] | predicate) | joining[:, None] | joining)


def _parent_answers(graph: ConceptGraph, nodes: Sequence[int]) -> np.ndarray:
    """A pronoun hangs where it is said, and so coreference is no way to the top."""
    graph = ConceptGraph(graph.nodes, tuple(r for r in graph.relations if r.role != COREFERENCE))
    depths, waiting = {0: 0}, deque([0])
    while waiting:
        node = waiting.popleft()
        for neighbour in graph.neighbours(node):
            if neighbour not in depths:
                depths[neighbour] = depths[node] + 1
                waiting.append(neighbour)
    rows = {node: row for row, node in enumerate(nodes)}
    answers = np.zeros((len(nodes), len(nodes)), dtype=np.bool_)
    for node in depths.keys() & rows.keys():
        above = [each for each in graph.neighbours(node) if depths[each] < depths[node]] or [node]
        answers[rows[node], [rows[each] for each in above if each in rows]] = True
    return answers
