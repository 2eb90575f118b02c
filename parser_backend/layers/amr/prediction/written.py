"""What a person has written, as pieces that the parser builds around."""

from collections.abc import Sequence

from parser_backend.layers.amr.aligning.concepts import ConceptGraph, node_numbers
from parser_backend.layers.amr.prediction.sketch import Concept, Piece
from parser_backend.layers.amr.value import Amr, Instance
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


def covered_places(value: Amr, syntax: Syntax) -> set[int]:
    """The visible words that some part is aligned to."""
    words = [word for site in value.sites for word in (*site.target.words, *site.role_words)]
    return set(_places(words, syntax))


def _places(words: Sequence[int], syntax: Syntax) -> list[int]:
    return [place for place, word in enumerate(syntax.words) if word.number in words]
