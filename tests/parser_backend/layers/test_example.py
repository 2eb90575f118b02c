"""What tests/browser/test_extending.py does not reach of the layer in examples/."""

import pytest

from examples.anaphora.anaphora import LAYER, Anaphora
from parser_backend.layers.base import Claim, Edit
from parser_backend.problem import InputError
from parser_backend.retokenising import join_sentences, join_tokens, split_sentence
from parser_backend.review.referee import Overlap
from parser_backend.scoring.adjudication import Dispute
from parser_backend.sentence import Sentence

SENTENCE = Sentence.from_forms(["old", "boats", "leak", "as", "they", "age"])
LINKS = LAYER.read("they same boats", SENTENCE).require()


def test_links_follow_the_tokens_or_say_that_they_are_lost():
    change = join_tokens(SENTENCE, 0, 1)
    assert LAYER.write(LAYER.carry(LINKS, change).value, change.new) == "they same oldboats"
    cut = LAYER.carry(LINKS, split_sentence(SENTENCE, 3)[1])
    assert (cut.value, len(cut.choices)) == ({}, 1)
    twice = join_sentences(SENTENCE, SENTENCE)
    joined = LAYER.join((LINKS, SENTENCE), (LINKS, SENTENCE), twice).value
    assert LAYER.write(joined, twice) == "they~1 same boats~1\nthey~2 same boats~2"


@pytest.mark.parametrize("second", ["they part old", "gulls same boats", "they"])
def test_a_bad_line_is_placed(second):
    reading = LAYER.read(f"they same boats\n{second}", SENTENCE)
    assert (reading.value, reading.problems[0].place.line) == (None, 2)


def test_an_edit_of_no_word_is_refused():
    with pytest.raises(InputError, match="two words"):
        LAYER.edit("", SENTENCE, Edit("attach", ("w4", "w9")))


def test_merging_takes_what_fits_and_names_what_clashes():
    other = LAYER.read("they part boats\nage same old", SENTENCE).require()
    merger = Dispute(LAYER.referee(), [LINKS, other], SENTENCE).merge({}, [0, 1])
    assert merger.merged == [1]
    assert [fragment.text for fragment in merger.clashes[0]] == ["same → boats", "part → boats"]


def test_a_layers_own_claims_are_what_scores_and_agreement_count():
    class Anaphors(Anaphora):
        def claims(self, value, sentence):
            return {"f1": [Claim((word,)) for word in value]}

    layer, other = Anaphors(), LAYER.read("they part old", SENTENCE).require()
    assert LAYER.compare(LINKS, other, SENTENCE)["f1"].f1 == 0
    assert layer.compare(LINKS, other, SENTENCE)["f1"].f1 == 1
    assert layer.referee().overlaps(LINKS, other, SENTENCE) == {"f1": Overlap(1, 1, 1, 1)}
