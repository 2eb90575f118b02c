"""What a person has written, as pieces that the parser builds around."""

from collections.abc import Sequence

from parser_backend.layers.amr.aligning.concepts import ConceptGraph, node_numbers
from parser_backend.layers.amr.prediction.inputs import Vertex
from parser_backend.layers.amr.prediction.sketch import Concept, Piece
from parser_backend.layers.amr.value import Amr, Instance, Reference
from parser_backend.model.semantic.syntax import Syntax


def written_pieces(value: Amr, syntax: Syntax) -> list[Piece]:
    """A piece for each tree. A loose one opens only at its top, and so keeps its layout."""
    graph, numbers = ConceptGraph.of(value), node_numbers(value)
    concepts = [Concept(label, constant) for label, constant in graph.nodes]
    pieces = [Piece(graph, concepts, [], []) for _ in value.trees]
    for path, target, head, *_ in value.sites:
        if not isinstance(target, Instance):
            continue
        concept, above = concepts[numbers[path]], concepts[numbers.get(path[:-1], 0)]
        places = _places(target.words, syntax)
        concept.place = min(places, key=syntax.depths.__getitem__, default=above.place)
        concept.written = target
        if head:
            above.inside.append(concept)
        if not head or (path[0] == 0 and target.concept != "name"):
            pieces[path[0]].open_nodes.append(numbers[path])
    return pieces


def written_vertices(value: Amr, syntax: Syntax) -> dict[str, tuple[Vertex, Concept]]:
    """By variable, each instance as the network was taught to see it: in its words' fragment."""
    graph, numbers = ConceptGraph.of(value), node_numbers(value)
    concepts = written_pieces(value, syntax)[0].concepts
    members: dict[int, list[int]] = {}
    for path, target, head, role, _ in value.sites:
        if path in numbers and not isinstance(target, Reference):
            shares_words = head and target.words and set(target.words) == set(head.words)
            is_inside = head and (shares_words or role == ":name" or head.concept == "name")
            members[numbers[path]] = members[numbers[path[:-1]]] if is_inside else []
            members[numbers[path]].append(numbers[path])
    fragments = {nodes[0]: graph.fragment(nodes) for nodes in members.values()}
    return {
        written.variable: (Vertex(concept.place, fragments[nodes[0]], nodes.index(node)), concept)
        for node, nodes in members.items()
        if (written := (concept := concepts[node]).written)
    }


def covered_places(value: Amr, syntax: Syntax) -> set[int]:
    """The visible words that some part is aligned to."""
    words = [word for site in value.sites for word in (*site.target.words, *site.role_words)]
    return set(_places(words, syntax))


def _places(words: Sequence[int], syntax: Syntax) -> list[int]:
    return [place for place, word in enumerate(syntax.words) if word.number in words]
