"""evalb's conventions, as COLLINS.prm sets them."""

import pytest

from parser_backend.layers.base import Tally
from parser_backend.layers.trees import LAYER
from tests.support.structures import bracketed

GOLD = "(TOP (S (NP-SBJ-1 (PRP we)) (VP (VBD gave) (PRT (RP up)) (NP (-NONE- *-1))) (. .)))"


def tallies(found, gold=GOLD):
    wanted, sentence = bracketed(gold)
    return LAYER.compare(wanted, bracketed(found)[0], sentence)


@pytest.mark.parametrize(
    "found",
    [
        "(S (NP (PRP we)) (VP (VBD gave) (PRT (RP up))) (. .))",
        "( (S (NP=2 (PRP we)) (VP (VBD gave) (ADVP-DIR (RP up))) (. .)))",
        "(ROOT (S (NP (PRP we)) (VP (VBD gave) (PRT (RP up) (. .)))))",
        "(S (NP (PRP we)) (VP (VBD gave) (PRT (RP up))) (X (NN .)))",
    ],
    ids=["functions and traces", "ADVP is PRT", "punctuation", "by the gold tags"],
)
def test_these_make_no_difference(found):
    assert tallies(found)["labelled"] == Tally(4, 4, 4)
    assert tallies(found)["tags"] == Tally(3, 3, 3)


def test_a_wrong_label_a_wrong_span_and_a_wrong_tag_count():
    found = tallies("(SQ (NP (PRP we) (VBD gave)) (PRT (IN up)) (. .))")
    assert found == {"labelled": Tally(1, 4, 3), "unlabelled": Tally(2, 4, 3), "tags": (2, 3, 3)}


def test_a_repeated_bracket_matches_only_as_often_as_the_gold_has_it():
    once, twice = "(NP (NN rain))", "(NP (NP (NN rain)))"
    assert tallies(twice, once)["labelled"] == Tally(1, 1, 2)
    assert tallies(twice, twice)["labelled"] == Tally(2, 2, 2)


def test_round_brackets_are_not_punctuation():
    gold = "(NP (-LRB- -LRB-) (NN rain))"
    assert tallies("(-LRB- -LRB-) (NP (NN rain))", gold)["labelled"] == Tally(0, 1, 1)
