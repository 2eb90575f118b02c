from dataclasses import replace

from parser_backend.layers.base import Tally
from parser_backend.scoring.scorecard import score_items
from tests.support.framebanks import item_of, sentence_of

TEXT = "Ana bought figs and sold nuts today"


def tallies(gold, predicted):
    return score_items(gold, predicted).layers["frames"]


def test_each_stage_is_scored_alone_and_given_the_one_before():
    gold = "bought = Buy\n A: Ana\n B: figs\n C: DNI\nsold = Sell\n A: Ana\ntoday = Day"
    found = "bought = Buy\n A: Ana\n B: figs and\nsold = Buy\n A: Ana\nnuts = Food\nfigs = Food"
    assert tallies([item_of(TEXT, gold)], [item_of(TEXT, found)]) == {
        "framenet_targets": Tally(2, 3, 4),
        "framenet_frames": Tally(1, 3, 4),
        "framenet_elements": Tally(1, 3, 3),
        "framenet_frames_given_targets": Tally(1, 2, 2),
        "framenet_elements_given_frames": Tally(1, 2, 2),
    }


def test_framenet_counts_pieces_and_propbank_whole_arguments():
    gold = "sold = Sell\n A: Ana + nuts\nsold = sell.01\n ARG0: Ana + nuts"
    found = tallies([item_of(TEXT, gold)], [item_of(TEXT, gold.replace(" + nuts", ""))])
    assert found["framenet_elements"] == Tally(1, 2, 1)
    assert found["propbank_elements"] == Tally(0, 1, 1)


def test_only_what_the_gold_standard_annotates_is_counted():
    both = "sold = Sell\nsold = sell.01"
    gold = [item_of(TEXT, "sold = Sell"), item_of("sold out", "")]
    found = tallies(gold, [item_of(TEXT, both), item_of("sold out", both)])
    assert found["framenet_targets"] == Tally(1, 1, 1)
    assert "propbank_targets" not in found


def test_a_propbank_sentence_without_predicates_has_none():
    gold = item_of(replace(sentence_of(TEXT), origin="conll12"), "")
    assert tallies([gold], [item_of(TEXT, "sold = sell.01")])["propbank_targets"] == Tally(0, 0, 1)


def test_other_tokens_and_sentence_breaks_do_not_matter():
    gold = [item_of("Hi! We don't sell nuts.", "sell = Sell\n A: We don't\n B: nuts.[:4]")]
    predicted = [
        item_of("Hi !", ""),
        item_of("We do n't sell nuts .", "sell = Sell\n A: We do n't\n B: nuts"),
    ]
    assert tallies(gold, predicted)["framenet_elements"] == Tally(2, 2, 2)
