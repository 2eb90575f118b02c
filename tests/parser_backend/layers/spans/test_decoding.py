"""The decoders, on scores that are made up so that the right answer is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend import Sentence, get_layer
from parser_backend.decoding.arrays import log_softmax
from parser_backend.guidance import Guidance, RecalledPhrase
from parser_backend.layers.base import Conventions
from parser_backend.layers.mwe import prediction as expressions
from parser_backend.layers.mwe.value import TAGS, taggable
from parser_backend.layers.spans.prediction import predict_iob, predict_own
from parser_backend.layers.supersenses import prediction as supersenses
from parser_backend.model.network import LabelScores
from tests.support.spans import groups, sentence_of

SEEDS = st.integers(0, 10_000)
WORDS = Sentence.from_forms("abcdefghi")


def sure_of(tags, labels=None):
    labels = tuple(labels or sorted({"O", *tags}))
    return LabelScores(labels, log_softmax(9.0 * (np.array(tags)[:, None] == np.array(labels))))


def noise(seed):
    return LabelScores(TAGS, log_softmax(3 * np.random.default_rng(seed).normal(size=(9, 8))))


@given(SEEDS, SEEDS)
def test_expressions_are_well_formed_whatever_the_scores_and_whatever_is_fixed(seed, other):
    fixed = expressions.predict(noise(other), ()).value[:1]
    found = expressions.predict(noise(seed), fixed).value
    assert set(fixed) <= set(found)
    assert taggable(found) == found
    assert list(get_layer("mwe").check(found, WORDS, Conventions())) == []


@given(SEEDS, st.data())
def test_accepting_some_expressions_leaves_the_others_as_they_were(seed, data):
    found = expressions.predict(noise(seed), ()).value
    accepted = tuple(group for group in found if data.draw(st.booleans()))
    assert expressions.predict(noise(seed), accepted).value == found


@pytest.mark.parametrize(
    ("layer", "value", "predict"),
    [
        ("mwe", groups("05 strong", "056 weak", "23 strong"), expressions.predict),
        ("entities", groups("0 PER", "1 PER", "345 ORG"), predict_iob),
        ("own-x", groups("12 known.mentioned"), lambda *given: predict_own(*given, ())),
        ("own-x", groups(" French"), lambda *given: predict_own(*given, ())),
    ],
)
def test_what_a_head_is_taught_decodes_to_the_value_again(layer, value, predict):
    found = predict(sure_of(get_layer(layer).word_labels(value, WORDS)), ())
    assert found.value == value
    assert found.guesses.keys() == get_layer(layer).graph(value, WORDS).decisions().keys()
    assert all(guess.probability > 0.9 for guess in found.guesses.values())


def test_a_remembered_expression_is_offered_unless_it_clashes_with_a_fixed_one():
    head, remembered = sure_of(["O"] * 4, TAGS), [RecalledPhrase((1, 2), "VID", 0.75)]
    found = expressions.predict(head, (), remembered)
    assert found.value == groups("12 VID")
    assert found.guesses["span:w1+w2.label"].probability == 0.75
    assert expressions.predict(head, groups("23 strong"), remembered).value == groups("23 strong")


def test_the_words_that_were_trimmed_from_a_name_do_not_come_back_as_another():
    head, fixed = sure_of(["B-LOC", "I-LOC", "O", "B-PER"]), groups("1 LOC")
    assert predict_iob(head, fixed).value == groups("0 LOC", "1 LOC", "3 PER")
    assert predict_iob(head, fixed, [("span:w0+w1.label", "LOC")]).value == groups("1 LOC", "3 PER")


@pytest.mark.parametrize(
    ("choice", "found"),
    [
        ("precision", ["0 PER"]),
        ("balanced", ["0 PER", "1 PER"]),
        ("recall", ["0 PER", "1 PER", "2 PER"]),
    ],
)
def test_the_setting_moves_the_bar_for_a_name_but_not_its_probability(choice, found):
    head = LabelScores(("O", "B-PER"), np.log([[0.01, 0.99], [0.4, 0.6], [0.7, 0.3], [0.99, 0.01]]))
    layer = (
        get_layer("entities")
        .predictor()
        .tuned(Conventions(options={"entities.suggestions": choice}))
    )
    prediction = predict_iob(head, (), eagerness=layer.eagerness)
    assert prediction.value == groups(*found)
    assert prediction.guesses["span:w0.label"].probability == 0.99


@pytest.mark.parametrize(
    ("guidance", "found"),
    [
        (Guidance(), ["01 n.FOOD", "2 n.FOOD"]),
        (Guidance(finished={"mwe": groups("12 strong", "012 weak")}), ["0 n.FOOD", "12 n.FOOD"]),
        (Guidance([("span:w0+w1.label", "n.FOOD")]), ["0 n.FOOD", "1 n.FOOD", "2 n.FOOD"]),
    ],
)
def test_a_supersense_covers_a_whole_strong_expression(guidance, found):
    senses, links = sure_of(["n.FOOD"] * 3 + ["O"]), sure_of(["B", "I_", "I~", "O"])
    assert supersenses.predict(senses, links, (), guidance).value == groups(*found)


def test_links_are_scored_with_weak_ones_strengthened_and_removed():
    layer, sentence = get_layer("mwe"), sentence_of("a b c d e")
    tallies = layer.compare(groups("012 strong", "34 weak"), groups("02 strong"), sentence)
    # The one predicted link is right. No gold link, of three or of two, is found.
    assert tallies["strengthened_link_precision"].f1 == 1
    assert layer.scorer().overall(tallies) == {"links": 0}
    tallies = layer.compare(groups("012 strong", "34 weak"), groups("01 strong"), sentence)
    assert layer.scorer().overall(tallies)["links"] == pytest.approx((1 / 2 + 2 / 3) / 2)
    assert layer.scorer().overall(layer.compare((), (), sentence)) == {}
