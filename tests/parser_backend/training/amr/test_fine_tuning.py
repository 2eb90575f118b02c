"""Real fine-tunings of the bundled AMR heads."""

import numpy as np
import pytest
import torch

from parser_backend.layers import get_layer
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.prediction.counts import inventory
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.sentence import Sentence
from parser_backend.training.loop import Rate, Rates, stacked
from parser_backend.training.tasks.amr import run
from parser_backend.training.tasks.context import FrozenEncoder, WordReader
from tests.parser_backend.training.examples import PAIRS, UNSEEN, item, predicted, sentence, trained

NEWS = "The minister wants to buy a house in Oslo ."
ELSEWHERE = Sentence.from_forms(NEWS.split())


def annotated(one, other):
    graph = f"(p / pursue-77~e.1 :ARG0 (a / {one[:-1]}) :quarry (b / {other[:-1]}))"
    return item(sentence(one, other, "harry"), amr=graph)


def agreement(model, metric):
    before, after = (predicted(each, "amr", ELSEWHERE) for each in (None, model))
    return get_layer("amr").compare(before, after, ELSEWHERE)[metric].f1


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    items = [annotated(*pair) for pair in PAIRS]
    return trained(tmp_path_factory.mktemp("amr"), items, items[:1], epochs=50)


def test_the_shipped_context_is_read_back():
    encoder = FrozenEncoder(BUNDLED_MODEL)
    [syntax] = encoder.read([ELSEWHERE])
    reader = WordReader.restore(encoder, BUNDLED_MODEL / "amr", dropout=0.3)
    with torch.no_grad():
        restored = reader.context.eval()(**stacked([reader.inputs(syntax)]))[0].numpy()
    shipped = encoder.network.layer_heads("amr").context(syntax)
    assert np.linalg.norm(restored - shipped) < 0.1 * np.linalg.norm(shipped)


def test_new_labels_alone_change_no_other_prediction(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "FOR_OWN_HEADS", Rates(Rate(0.0), Rate(0.0)))
    model = trained(tmp_path, [annotated(*pair) for pair in PAIRS[:3]], epochs=1)
    assert agreement(model, "smatch") > 0.9


def test_a_new_concept_and_a_new_role_are_learned(model):
    found = predicted(model, "amr", sentence(*UNSEEN, "harry"))
    assert notation.write(found.unaligned(), one_line=True) == (
        "(p / pursue-77 :ARG0 (w / wolf) :quarry (c / cow))"
    )
    assert inventory(model).concepts["pursue-77"] == len(PAIRS)


def test_what_was_known_before_is_not_forgotten(model):
    assert agreement(model, "concepts") > 0.7
    assert inventory(model).concepts["want-01"] == inventory().concepts["want-01"]


def test_a_graph_in_parts_does_not_teach_that_other_words_evoke_nothing(tmp_path):
    partial = "(p / pursue-77~e.1)\n(c / cat)"
    items = [item(sentence("cats", other, "harry"), amr=partial) for _, other in PAIRS]
    found = predicted(trained(tmp_path, items, epochs=30), "amr", sentence("cats", "dogs", "harry"))
    assert {node.concept for node in found.instances.values()} == {"pursue-77", "cat", "dog"}
