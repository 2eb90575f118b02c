"""Real adaptations of the bundled AMR and frames heads."""

import numpy as np
import pytest
import torch
from parser_backend.training.adapting.fitting import Rate
from parser_backend.training.adapting.rates import Rates

from parser_backend.layers import get_layer
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.prediction.counts import inventory
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.sentence import Sentence
from parser_backend.training.amr import adapting as amr_adapting
from parser_backend.training.frames import adapting as frames_adapting
from parser_backend.training.recipe import Recipe
from parser_backend.training.semantic.batching import stacked
from parser_backend.training.semantic.encoding import FrozenEncoder
from parser_backend.training.semantic.reader import WordReader
from tests.parser_backend.training.examples import (
    PAIRS,
    UNSEEN,
    item,
    predicted,
    sentence,
    trained,
)

NEWS = "The minister wants to buy a house in Oslo ."
ELSEWHERE = Sentence.from_forms(NEWS.split())


def graph(one, other):
    return f"(p / pursue-77~e.1 :ARG0 (a / {one}) :quarry (b / {other}))"


def instances(elements=True):
    spans = (Span(0, 0),), (Span(2, 3),)
    roles = {"Harrying": ("Harrier", "Quarry"), "harry.77": ("ARG0", "ARG5")}
    return Frames(
        tuple(
            FrameInstance(
                (Span(1, 1),), frame, "", tuple(map(Element, names if elements else (), spans))
            )
            for frame, names in roles.items()
        )
    )


def annotated(one, other):
    return item(sentence(one, other, "harry"), amr=graph(one[:-1], other[:-1]), frames=instances())


def agreement(layer, model, metric):
    before, after = (predicted(each, layer, ELSEWHERE) for each in (None, model))
    return get_layer(layer).compare(before, after, ELSEWHERE)[metric].f1


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    items = [annotated(*pair) for pair in PAIRS]
    return trained(tmp_path_factory.mktemp("semantics"), items, items[:1], epochs=50)


@pytest.mark.parametrize("layer", ["amr", "frames"])
def test_the_shipped_context_is_read_back(layer):
    encoder = FrozenEncoder(BUNDLED_MODEL)
    heads, [syntax] = encoder.network.layer_heads(layer), encoder.read([ELSEWHERE])
    reader = WordReader.restore(heads, BUNDLED_MODEL / layer, Recipe.read().heads[layer])
    with torch.no_grad():
        restored = reader.context.eval()(**stacked([reader.inputs(syntax)]))[0].numpy()
    shipped = heads.context(syntax)
    assert np.linalg.norm(restored - shipped) < 0.1 * np.linalg.norm(shipped)


def test_new_labels_alone_change_no_other_prediction(tmp_path, monkeypatch):
    for module in (amr_adapting, frames_adapting):
        monkeypatch.setattr(module, "FOR_OWN_HEADS", Rates(Rate(0.0), Rate(0.0)))
    model = trained(tmp_path, [annotated(*pair) for pair in PAIRS[:3]], epochs=1)
    assert agreement("amr", model, "smatch") > 0.9
    assert agreement("frames", model, "propbank_elements") > 0.9


def test_a_new_concept_and_a_new_role_are_learned(model):
    found = predicted(model, "amr", sentence(*UNSEEN, "harry"))
    assert notation.write(found.unaligned(), one_line=True) == (
        "(p / pursue-77 :ARG0 (w / wolf) :quarry (c / cow))"
    )
    assert inventory(model).concepts["pursue-77"] == len(PAIRS)


def test_a_new_frame_and_a_new_roleset_are_learned_with_their_roles(model):
    found = predicted(model, "frames", sentence(*UNSEEN, "harry")).instances
    assert [(x.frame, x.elements) for x in found] == [
        (x.frame, x.elements) for x in instances().instances
    ]


def test_what_was_known_before_is_not_forgotten(model):
    assert agreement("amr", model, "concepts") > 0.7
    assert agreement("frames", model, "propbank_frames") > 0.7


def test_fragments_and_bare_frames_teach_only_concepts_and_frames(tmp_path):
    partial = {"amr": "(p / pursue-77~e.1)\n(c / cat)", "frames": instances(elements=False)}
    items = [item(sentence("cats", other, "harry"), **partial) for _, other in PAIRS]
    model = trained(tmp_path, items, epochs=30)
    words = sentence("cats", "dogs", "harry")
    concepts = {node.concept for node in predicted(model, "amr", words).instances.values()}
    assert concepts == {"pursue-77", "cat", "dog"}
    assert "Harrying" in [x.frame for x in predicted(model, "frames", words).instances]
    shipped, kept = (folder / "frames" / "elements.onnx" for folder in (BUNDLED_MODEL, model))
    assert kept.read_bytes() == shipped.read_bytes()
