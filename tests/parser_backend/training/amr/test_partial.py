"""Corpora that annotate only a part of an AMR."""

from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.model.semantic.words import ContentSpan
from parser_backend.training.amr import entities, propositions
from parser_backend.training.semantic.encoding import FrozenEncoder

ENCODER = FrozenEncoder(BUNDLED_MODEL)


def test_an_argument_is_its_head_or_the_conjunction_that_joins_its_parts():
    [syntax] = ENCODER.read(ENCODER.tokenise(["The old farmer sold apples and oranges."]))
    arguments = [(":ARG0", ContentSpan(0, 3)), (":ARG1", ContentSpan(4, 7))]
    reading = propositions.reading_of(syntax, [propositions.Proposition(3, "sell-01", arguments)])
    labels = [node.label for node in reading.graph.nodes]
    assert [(labels[a], role, labels[b]) for a, role, b in reading.graph.relations] == [
        ("sell-01", ":ARG0", "farmer"),
        ("sell-01", ":ARG1", "and"),
    ]
    assert reading.certain == {3}


def test_a_location_is_a_city_unless_it_is_listed(tmp_path):
    path = tmp_path / "names.conll"
    path.write_text("Cape\tB-location\nTown\tI-location\nor\tO\nPeru\tB-location\n")
    [(sentence, types)] = entities.read_entities(path)
    pieces = entities.reading_of(*ENCODER.read([sentence]), types).pieces
    assert [(piece.core.text, piece.shell.nodes[0].label) for piece in pieces] == [
        ("Cape Town", "city"),
        ("Peru", "country"),
    ]
