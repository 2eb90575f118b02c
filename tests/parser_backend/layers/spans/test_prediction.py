"""The bundled model, on sentences that leave it little doubt."""

import pytest

from parser_backend import Item, get_layer
from parser_backend.guidance import Guidance, Memory
from parser_backend.layers.spans.value import Group
from tests.support.spans import groups, sentence_of

SENTENCE = sentence_of("John Smith picked up a pizza in New York yesterday .")
LAYERS = ["mwe", "supersenses", "entities"]


def predicted(parser, layer):
    return get_layer(layer).predict(parser.scores(SENTENCE), SENTENCE, None).value


def slots_of(layer, value):
    return get_layer(layer).graph(value, SENTENCE).decisions()


@pytest.mark.parametrize(
    ("layer", "due"),
    [
        ("mwe", ["01 strong", "23 strong", "78 strong"]),
        ("supersenses", ["01 n.PERSON", "5 n.FOOD", "6 p.Locus"]),
        ("entities", ["01 PER", "78 LOC"]),
    ],
)
def test_the_plain_cases_are_found(parser, layer, due):
    [item] = parser.annotate([Item(SENTENCE)], [layer])
    annotation = item.annotation(layer)
    assert set(groups(*due)) <= set(annotation.value)
    assert annotation.guesses.keys() == slots_of(layer, annotation.value).keys()


@pytest.mark.parametrize("layer", LAYERS)
def test_mending_keeps_what_a_person_said_and_never_brings_back_what_they_rejected(parser, layer):
    scores, value, mend = parser.scores(SENTENCE), predicted(parser, layer), get_layer(layer).mend
    slots = slots_of(layer, value)
    assert mend(scores, SENTENCE, value, slots).value == value

    rejected, own = value[0], Group((9, 10), "weak")
    edited = (*(group for group in value[1:] if not group.touches(own)), own)
    guided = scores.guided(Guidance(slots_of(layer, (rejected,)).items()))
    mended = mend(guided, SENTENCE, edited, slots).value
    assert own in mended
    assert rejected not in mended
    assert value[1] in mended


def test_an_expression_that_the_project_accepted_is_offered_at_once(parser):
    layer, earlier = get_layer("mwe"), sentence_of("A pizza , please")
    memory = Memory(
        [(earlier.words, layer.predictor().labelled_phrases(groups("01 weak"), earlier))]
    )
    guided = parser.scores(SENTENCE).guided(Guidance(memory=memory))
    assert Group((4, 5), "weak") not in predicted(parser, "mwe")
    assert Group((4, 5), "weak") in layer.predict(guided, SENTENCE, None).value
