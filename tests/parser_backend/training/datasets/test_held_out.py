"""The one filter knows the dev and test sentences as each corpus's own reader gives them."""

from parser_backend.training.datasets.english import (
    read_ewt,
    read_gum,
    read_tagged_tweets,
    read_tweebank,
)
from parser_backend.training.datasets.files import read_corpus, read_tagged
from parser_backend.training.datasets.held_out import HeldOut, letters


def test_every_scored_sentence_is_held_out(data):
    tweebank, tagged = read_tweebank(data), read_tagged_tweets(data)
    scored = {
        "ewt": read_ewt(data, "test"),
        "gum": read_gum(data, "dev"),
        "tweebank": tweebank.dev + tweebank.test,
        "ark": tagged.dev + tagged.test,
        "wnut": list(read_tagged(data / "ner" / "wnut17-test.conll")),
        "amr": read_corpus(data / "amr" / "little-prince-test.txt", "penman"),
    }
    held_out = HeldOut.of(data)
    assert {name: held_out.without(items) for name, items in scored.items()} == {
        x: [] for x in scored
    }
    assert len(held_out.without(tweebank.train)) > 550
    assert [len(tweebank.test), len(tagged.test)] == [201, 259]
    assert len({letters(item.sentence.text) for item in tweebank.dev}) == 100
