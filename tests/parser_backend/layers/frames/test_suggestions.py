import json
from dataclasses import replace

import pytest

from parser_backend.layers.base import Conventions, Query
from parser_backend.layers.frames import LAYER
from parser_backend.lexicons.base import Entry, Lexicon
from tests.support.framebanks import KNOWING, LEXICONS, sentence_of, value_of

pytestmark = pytest.mark.usefixtures("bundle")

SENTENCE = sentence_of("Ana bought swaps , picked prime numbers up and sails")
TEXT = "bought = Trading buy.v\n  Buyer: Ana\n  Goods: DNI\nbought = buy.01"


def choosing(inventory):
    return replace(KNOWING, options={"frames.inventory": inventory})


def offered(kind, *nodes, typed="", text=TEXT, conventions=KNOWING, offset=0):
    return LAYER.editor().suggest(text, SENTENCE, Query(kind, nodes, typed, offset), conventions)


def values(*query, **details):
    return [suggestion.value for suggestion in offered(*query, **details)]


def test_targets_include_inflected_forms_and_units_of_several_words():
    assert offered("targets") == [
        ("bought", "Crediting", "w1"),
        ("swaps", "Trading", "w2"),
        ("picked … up", "Trading", "w4 w7"),
        ("prime numbers", "Matching", "w5 w6"),
        ("sails", "Sailing", "w9"),
    ]


def test_an_ending_must_fit_the_part_of_speech():
    assert (
        LAYER.editor().suggest("", sentence_of("swapped sailer"), Query("targets"), KNOWING) == []
    )


@pytest.mark.parametrize(
    ("inventory", "frames", "kept"),
    [
        ("framenet", ["Crediting", "Trading"], ["Trading"]),
        ("propbank", ["buy.01"], ["buy.01"]),
        ("both", ["Crediting", "Trading", "buy.01"], ["Trading", "buy.01"]),
    ],
)
def test_a_corpus_picks_its_inventory(inventory, frames, kept):
    assert values("frame", "w1", conventions=choosing(inventory)) == frames
    narrowed = LAYER.predictor().narrow(value_of(TEXT, SENTENCE), choosing(inventory))
    assert [instance.frame for instance in narrowed.instances] == kept


@pytest.mark.parametrize("counted", ["buy", "bought"])
def test_the_models_inventory_and_counts_serve_without_a_lexicon(bundle, counted):
    (bundle / "framenet.lexicon").write_bytes(LEXICONS["framenet"].pack())
    (bundle / "counts.json").write_text(json.dumps({"framenet": {counted: {"Trading": 3}}}))
    assert offered("frame", "w1", conventions=Conventions()) == [
        ("Trading", "Goods change hands.", "Trading"),
        ("Crediting", "Believer", "Crediting"),
    ]


def test_typing_finds_any_frame():
    assert values("frame", "w1", typed="ing") == ["Crediting", "Trading", "Matching", "Sailing"]
    assert values("frame", "frame:w1", typed="hands") == ["Trading"]
    assert values("frame", "roleset:w1", typed="pick_up.") == ["pick_up.04"]


def test_roles_come_core_first_with_standing_and_definition():
    assert [suggestion[:2] for suggestion in offered("role", "frame:w1")] == [
        ("Buyer", "core: who pays"),
        ("Goods", "core: what is paid for"),
        ("Place", "peripheral: where"),
    ]
    assert values("role", "roleset:w1")[:3] == ["ARG0", "ARG1", "ARGM-TMP"]
    assert values("role", "roleset:w1", typed="r-arg0") == ["R-ARG0"]
    assert offered("role", "frame:w7") == []


def test_the_targets_own_unit_comes_first():
    assert values("unit", "frame:w1")[:2] == ["buy.v", "buy.n"]


@pytest.mark.parametrize(
    ("text", "typed", "expected"),
    [
        ("bo", "bo", ["bought"]),
        ("bought = ", "", ["Crediting", "Trading"]),
        ("bought = Sa", "Sa", ["Sailing"]),
        ("bought = Trading pi", "pi", ["pick up.v"]),
        ("bought = Trading\n  Oops\n  ", "", ["Buyer: ", "Goods: ", "Place: "]),
        ("bought = Trading\n  Buyer: D", "D", ["DNI", "picked", "and"]),
        ("bought = Trading // bo", "bo", []),
    ],
)
def test_completion_follows_the_place_in_the_line(text, typed, expected):
    assert values("complete", text=text, typed=typed, offset=len(text)) == expected


@pytest.mark.parametrize(
    ("at", "hint"),
    [
        ("Trading", "Goods change hands."),
        ("buy.v", "pay for"),
        ("Ana", "core: who pays"),
        ("DNI", "definite: known from the context"),
    ],
)
def test_help_is_about_what_is_under_the_cursor(at, hint):
    assert offered("help-at", offset=TEXT.index(at) + 1)[0].hint == hint


def test_a_light_verb_has_a_roleset_that_no_frame_file_lists():
    lexicon = Lexicon("propbank", "test", [Entry("take-01", "acquire", ("take",))])
    conventions = replace(choosing("propbank"), lexicons={"propbank": lexicon})
    sentence = sentence_of("took. walks")
    found = LAYER.editor().suggest("", sentence, Query("frame", ("w0",)), conventions)
    assert [suggestion.value for suggestion in found] == ["take.01", "take.LV"]
    assert not LAYER.review("took. = take.LV\n ARGM-PRR: walks", sentence, conventions).problems
