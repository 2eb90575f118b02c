"""Real fine-tunings of the bundled frames heads."""

import pytest

from parser_backend.layers import get_layer
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.sentence import Sentence
from parser_backend.training.loop import Rate, Rates
from parser_backend.training.tasks.frames import run
from tests.parser_backend.training.examples import PAIRS, UNSEEN, item, predicted, sentence, trained

NEWS = "The minister wants to buy a house in Oslo ."
ELSEWHERE = Sentence.from_forms(NEWS.split())
SPANS = (Span(0, 0),), (Span(2, 3),)
ELEMENTS = {
    "Harrying": (*map(Element, ("Harrier", "Quarry"), SPANS), Element("Cause", null="INI")),
    "harry.77": tuple(map(Element, ("ARG0", "ARG5"), SPANS)),
}


def harrying(pair, elements=True):
    found = (FrameInstance((Span(1, 1),), x, "", own * elements) for x, own in ELEMENTS.items())
    return item(sentence(*pair, "harry"), frames=Frames(tuple(found)))


def agreement(model, metric):
    before, after = (predicted(each, "frames", ELSEWHERE) for each in (None, model))
    return get_layer("frames").compare(before, after, ELSEWHERE)[metric].f1


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    items = list(map(harrying, PAIRS))
    return trained(tmp_path_factory.mktemp("frames"), items, items[:1], epochs=60)


def test_new_labels_alone_change_no_other_prediction(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "FOR_OWN_HEADS", Rates(Rate(0.0), Rate(0.0)))
    model = trained(tmp_path, list(map(harrying, PAIRS[:3])), epochs=1)
    assert agreement(model, "propbank_elements") > 0.9


def test_a_new_frame_and_a_new_roleset_are_learned_with_their_roles_and_nulls(model):
    found = predicted(model, "frames", sentence(*UNSEEN, "harry")).instances
    assert {each.frame: each.elements for each in found} == ELEMENTS


def test_what_was_known_before_is_not_forgotten(model):
    assert agreement(model, "propbank_frames") > 0.7


def test_bare_frames_teach_nothing_about_elements(tmp_path):
    model = trained(tmp_path, [harrying(("cats", x), elements=False) for _, x in PAIRS], epochs=30)
    found = predicted(model, "frames", sentence("cats", "dogs", "harry"))
    assert "Harrying" in [each.frame for each in found.instances]
    shipped, kept = (folder / "frames" / "elements.onnx" for folder in (BUNDLED_MODEL, model))
    assert kept.read_bytes() == shipped.read_bytes()
