"""A sentence as the network's inputs and the answers that it should give."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.prediction.candidates import ConceptCandidate, candidates
from parser_backend.layers.amr.prediction.concepts import candidates_by_word
from parser_backend.layers.amr.prediction.first_pass import FirstPass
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
from parser_backend.training.tasks.amr.alignment import AlignedGraph
from parser_backend.training.tasks.context import IGNORED, WordReader

NO_RELATION = 0


@dataclass(frozen=True)
class Example:
    """The inputs are kept in 16 bits, since a large sembank's would take gigabytes."""

    dialect: int
    words: Arrays
    candidates: Arrays
    vertices: Arrays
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


class ExampleMaker:
    """Makes examples whose candidates come from one lexicon."""

    def __init__(self, lexicon: AmrLexicon, reader: WordReader) -> None:
        self._lexicon, self._reader = lexicon, reader
        self._inputs = AmrInputs(lexicon, reader.labels, reader.vectors)

    def example(self, aligned: AlignedGraph, first: FirstPass, dialect: int = 0) -> Example:
        syntax, lexicon = aligned.syntax, self._lexicon
        found = candidates(syntax, lexicon, first)
        rivals = candidates_by_word(found, len(syntax.words))
        choices, shells = _concept_answers(aligned, found, rivals, lexicon)
        nodes, vertices = _vertices(aligned)
        return Example(
            dialect,
            _halved(self._reader.inputs(syntax)),
            _halved(self._inputs.candidates(syntax, first, found)),
            _halved(self._inputs.vertices(syntax, first, vertices)),
            pad(rivals, -1),
            np.array(choices),
            np.array(shells),
            _relation_answers(aligned, nodes, lexicon.labels.role_numbers),
            _parent_answers(aligned.graph, nodes) & (not aligned.is_partial),
        )


def _halved(arrays: Arrays) -> Arrays:
    return {
        name: array.astype(np.float16 if array.dtype.kind == "f" else np.int16)
        for name, array in arrays.items()
    }


def _concept_answers(
    aligned: AlignedGraph,
    found: Sequence[ConceptCandidate],
    rivals: Sequence[list[int]],
    lexicon: AmrLexicon,
) -> tuple[list[int], list[int]]:
    numbers = {(each.span, _folded(each.core)): n for n, each in reversed(list(enumerate(found)))}
    right = [numbers.get((ContentSpan(n, n + 1), NOTHING)) for n in range(len(rivals))]
    if aligned.is_partial:
        right = [None] * len(rivals)
    shells = [IGNORED] * len(found)
    for span, _, core, shell in aligned.pieces:
        number = numbers.get((span, _folded(core)))
        right[span.start : span.stop] = [number] * len(span.places)
        if number is not None:
            shells[number] = lexicon.labels.shell_number(shell) or IGNORED
    pairs = zip(right, rivals, strict=True)
    return [IGNORED if number is None else among.index(number) for number, among in pairs], shells


def _folded(core: Core) -> Core:
    """Annotators respell names, and a name with the right letters is the right choice."""
    if core.kind == "name":
        return core._replace(text="".join(filter(str.isalnum, core.text.lower())))
    return core


def _vertices(aligned: AlignedGraph) -> tuple[list[int], list[InputNode]]:
    nodes, vertices = [], []
    for piece in aligned.pieces:
        fragment = aligned.graph.fragment(piece.nodes)
        for number in fragment.open_nodes():
            nodes.append(piece.nodes[number])
            vertices.append(InputNode(aligned.syntax.head_of(piece.span), fragment, number))
    return nodes, vertices


def _relation_answers(
    aligned: AlignedGraph, nodes: Sequence[int], roles: Mapping[str, int]
) -> np.ndarray:
    rows = {node: row for row, node in enumerate(nodes)}
    answers = np.full((len(nodes), len(nodes)), IGNORED if aligned.is_partial else NO_RELATION)
    for source, role, target in aligned.graph.relations:
        if source in rows and target in rows:
            known = general_role(role) in roles
            number = 1 + roles[general_role(role)] if known else IGNORED
            answers[rows[source], rows[target]] = number
            answers[rows[target], rows[source]] = number + len(roles) if known else IGNORED
    for piece in aligned.pieces:
        members = [rows[node] for node in piece.nodes if node in rows]
        answers[np.ix_(members, members)] = IGNORED
    return answers


def _parent_answers(graph: ConceptGraph, nodes: Sequence[int]) -> np.ndarray:
    """Mark each node's ways to the top. A pronoun hangs where it is said, not on its antecedent."""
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
