from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend import retokenising
from parser_backend.layers.frames import LAYER
from parser_backend.layers.offsets import WordOffsets
from tests.support.framebanks import annotated, changes, sentence_of, value_of

SENTENCE = sentence_of("😀 we cannot buy figs. any way")
TEXT = "buy = Trading  // sure\n  Buyer:  we\n  Goods: figs.[:4]\n  How: any\ncannot = Ability"


def carried(change):
    result = LAYER.carry(value_of(TEXT, SENTENCE), change, TEXT)
    return result.text, result.choices


def test_a_split_word_stays_in_its_span_and_the_rest_of_the_text_as_typed():
    change = retokenising.split_token(SENTENCE, 2, ["can", "not"])
    assert carried(change) == (TEXT.replace("cannot", "can not"), ())


def test_a_cut_goes_when_the_token_is_split_there():
    change = retokenising.split_token(SENTENCE, 4, ["figs", "."])
    assert carried(change) == (TEXT.replace("figs.[:4]", "figs"), ())


def test_a_span_that_has_to_grow_is_flagged():
    assert carried(retokenising.join_tokens(SENTENCE, 5, 6)) == (
        TEXT.replace("any", "anyway"),
        ("`How` of `Trading` now takes in all of `anyway`",),
    )


def test_a_word_that_comes_to_repeat_gets_its_index():
    text, _ = carried(retokenising.correct_token(SENTENCE, 6, "we"))
    assert text == TEXT.replace("we", "we~1")


def test_an_instance_goes_with_its_target():
    first, second = map(carried, retokenising.split_sentence(SENTENCE, 3))
    assert first == ("cannot = Ability", ())
    assert second == (
        "buy = Trading  // sure\n  Goods: figs.[:4]\n  How: any",
        ("`Buyer` of `Trading` was removed, since it is now in another sentence",),
    )


def spelled(value, sentence):
    """What the instances cover, whatever the tokens."""

    def letters(spans):
        return "".join(WordOffsets(sentence).text(spans).replace("…", "").split())

    return sorted(
        (i.frame, letters(i.target), sorted((e.role, sorted(letters(e.spans))) for e in i.elements))
        for i in value.instances
    )


@settings(max_examples=40)
@given(annotated(), st.data())
def test_text_and_value_are_carried_alike_and_a_split_token_moves_no_span(pair, data):
    sentence, value = pair
    change = data.draw(st.sampled_from(changes(sentence)))
    plain = LAYER.carry(value, change)
    typed = LAYER.carry(value, change, LAYER.write(value, sentence) + "\n// note")
    assert value_of(LAYER.write(plain.value, change.new), change.new) == plain.value
    assert value_of(typed.text, change.new) == typed.value
    assert set(typed.value.instances) == set(plain.value.instances)
    if change.new.text == sentence.text:
        assert spelled(plain.value, change.new) == spelled(value, sentence)


@settings(max_examples=40)
@given(annotated(), annotated())
def test_splitting_undoes_joining(first, second):
    joined = retokenising.join_sentences(first[0], second[0])
    value = LAYER.join(first[::-1], second[::-1], joined).value
    halves = retokenising.split_sentence(joined, len(first[0].tokens))
    results = [LAYER.carry(value, half) for half in halves]
    assert [(r.value, r.choices) for r in results] == [(first[1], ()), (second[1], ())]
