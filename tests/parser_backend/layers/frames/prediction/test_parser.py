"""The bundled model, on sentences about which it is in no doubt."""

import pytest

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.prediction.parser import predict
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span, WordOffsets, spans_of
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER
from parser_backend.model.network import Network
from parser_backend.sentence import Sentence

PURCHASE = "The old farmer bought a horse yesterday ."


@pytest.fixture(scope="module")
def analyse():
    network = Network(BUNDLED_MODEL / PARSER)

    def analyse(text, *fixed, **options):
        sentence = Sentence.from_forms(text.split())
        [scores] = network.score([network.vocabulary.cut(sentence.words)])
        return sentence, predict(scores, sentence, Frames(fixed) if fixed else None, **options)

    return analyse


def named(prediction, frame):
    [instance] = (each for each in prediction.value.instances if each.frame == frame)
    return instance


def roles(sentence, instance):
    return {x.role: WordOffsets(sentence).text(x.spans) for x in instance.elements if x.spans}


def violations(sentence, value):
    problems = get_layer("frames").check(value, sentence, Conventions())
    return [problem.message for problem in problems if problem.feature != ids.FRAME]


def test_a_verb_gets_a_frame_and_a_roleset(analyse):
    sentence, prediction = analyse(PURCHASE)
    frame, roleset = named(prediction, "Commerce_buy"), named(prediction, "buy.01")
    assert (frame.words, frame.unit, roleset.words, roleset.unit) == ((3,), "buy.v", (3,), "buy")
    fillers = ["The old farmer", "a horse", "yesterday"]
    assert roles(sentence, frame) == dict(zip(["Buyer", "Goods", "Time"], fillers, strict=True))
    assert roles(sentence, roleset) == dict(zip(["ARG0", "ARG1", "ARGM-TMP"], fillers, strict=True))


def test_a_passive_without_its_agent_gets_a_null_instantiation(analyse):
    _, prediction = analyse("They were evacuated .")
    assert Element("Agent", null="CNI") in named(prediction, "Removing").elements


def test_a_light_verb_points_to_its_true_predicate(analyse):
    sentence, prediction = analyse("The band then took a long break .")
    assert roles(sentence, named(prediction, "take.LV")) == {"ARGM-PRR": "break"}


def test_a_target_may_have_a_gap(analyse):
    _, prediction = analyse("She picked it up at noon .")
    assert named(prediction, "pick_up.04").words == (1, 3)


@pytest.mark.parametrize("inventory", ["framenet", "propbank"])
def test_one_inventory_can_be_asked_for(analyse, inventory):
    _, prediction = analyse(PURCHASE, inventories=[inventory])
    assert {instance.inventory for instance in prediction.value.instances} == {inventory}


def test_each_decision_has_a_guess(analyse):
    _, prediction = analyse(PURCHASE)
    chosen = {}
    for node, instance in ids.identified(prediction.value).items():
        chosen[ids.frame_slot(node)] = instance.frame
        for link in ids.links(node, instance):
            chosen |= {link.head_slot: node, link.role_slot: link.element.role}
            chosen |= {link.null_slot: link.element.null} if link.element.null else {}
    assert chosen.keys() == prediction.guesses.keys()
    for slot, guess in prediction.guesses.items():
        assert 0 < guess.probability == dict(guess.candidates)[chosen[slot]] <= 1


def test_the_rest_is_decoded_around_a_given_element(analyse):
    seller = Element("Seller", (Span(0, 2),))
    sentence, prediction = analyse(
        PURCHASE, FrameInstance(spans_of([3]), "Commerce_buy", "", (seller,))
    )
    found = roles(sentence, named(prediction, "Commerce_buy"))
    assert (found["Seller"], found["Goods"]) == ("The old farmer", "a horse")
    assert not violations(sentence, prediction.value)
    assert "span:w4-w5.role.frame:w3" in prediction.guesses
    assert not {"frame:w3.frame", "span:w0-w2.role.frame:w3"} & prediction.guesses.keys()


def test_a_given_frame_has_no_rival_and_brings_its_own_roles(analyse):
    sentence, prediction = analyse(PURCHASE, FrameInstance(spans_of([3]), "Getting"))
    assert {i.frame for i in prediction.value.instances if i.words == (3,)} == {"Getting", "buy.01"}
    assert roles(sentence, named(prediction, "Getting"))["Recipient"] == "The old farmer"


def test_a_frame_of_a_projects_own_stays_as_it_is(analyse):
    own = FrameInstance(spans_of([3]), "Horse_trading", "buy.v", (Element("Dealer", null="DNI"),))
    assert own in analyse(PURCHASE, own)[1].value.instances


def test_a_given_unit_decides_among_frames(analyse):
    _, prediction = analyse("They state facts .", FrameInstance(spans_of([1]), "", "state.n"))
    [instance] = (i for i in prediction.value.only("framenet").instances if i.words == (1,))
    assert instance.unit == "state.n"
    assert instance.frame != "Statement"


def test_a_word_that_framenet_lacks_gets_a_frame(analyse):
    _, prediction = analyse("We ate some tofu for dinner .", FrameInstance(spans_of([3]), ""))
    assert "Food" in dict(prediction.guesses["frame:w3.frame"].candidates)


def test_a_verb_that_propbank_lacks_gets_a_roleset_and_roles(analyse):
    sentence, prediction = analyse(
        "She zorbled the cake .", FrameInstance(spans_of([1]), ""), inventories=["propbank"]
    )
    [instance] = (each for each in prediction.value.instances if each.words == (1,))
    assert instance.frame.startswith("zorbl")
    assert roles(sentence, instance) == {"ARG0": "She", "ARG1": "the cake"}


def test_markup_takes_no_part(analyse):
    _, prediction = analyse("<b> Mary </b> bought <i> a horse </i>")
    spans = {element.role: element.spans for element in named(prediction, "buy.01").elements}
    assert spans == {"ARG0": (Span(1, 1),), "ARG1": (Span(5, 6),)}


@pytest.mark.parametrize(
    "text",
    [
        "😀 🎉",
        "<br/>",
        "Go",
        "- - -",
        "שלום עולם",
        "and he said that the two sides met , " * 34,
    ],
    ids=lambda text: text[:12],
)
def test_any_input_gives_a_valid_value(analyse, text):
    sentence, prediction = analyse(text)
    layer = get_layer("frames")
    assert layer.read(layer.write(prediction.value, sentence), sentence).value == prediction.value
    assert not violations(sentence, prediction.value)
    assert len(prediction.guesses) >= len(prediction.value.instances) >= text.count("said")


def test_the_parser_completes_an_annotation(parser):
    begun = Frames((FrameInstance(spans_of([3]), "Getting", "buy.v"),))
    item = Item(Sentence.from_forms(PURCHASE.split()), (Annotation("frames", begun),))
    [completed] = parser.annotate([item], ["frames"], keep=True)
    assert named(completed.annotation("frames"), "Getting").elements
