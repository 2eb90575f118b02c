from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.item import Annotation, Item
from tests.support.framebanks import annotated, item_of, notation_of, read, sentence_of, write

SPANS = """\
1 Zoë _ Zoë NP NNP 7 _ _ _ _ _ _ _ S-Buyer
2 picked _ pick VVD VBD 7 _ _ _ _ _ pick~up.v Trading O
3 ripe _ ripe jj JJ 7 _ _ _ _ _ _ _ B-Goods
4 figs _ fig nns NNS 7 _ _ _ _ _ _ _ I-Goods
5 up _ up rp RP 7 _ _ _ _ _ pick~up.v Trading O

1 Zoë _ Zoë NP NNP 7 _ _ _ _ _ _ _ O
2 picked _ pick VVD VBD 7 _ _ _ _ _ _ _ O
3 ripe _ ripe jj JJ 7 _ _ _ _ _ ripe.a Ripeness O
4 figs _ fig nns NNS 7 _ _ _ _ _ _ _ S-Fruit
5 up _ up rp RP 7 _ _ _ _ _ _ _ O

1 Yum _ yum uh UH 8 _ _ _ _ _ _ _ O

""".replace(" ", "\t").replace("~", " ")
HEADS = """\
1 The the the DT DT _ _ 2 2 NMOD NMOD _ _ _
2 cook cook cook NN NN _ _ 3 3 SBJ SBJ _ _ A0
3 sang sing sing VBD VBD _ _ 0 0 ROOT ROOT Y sing.01 _
4 today today today NN NN _ _ 3 3 TMP TMP _ _ AM-TMP

1 Yum yum yum UH UH _ _ 0 0 ROOT ROOT _ _

""".replace(" ", "\t")


def test_copies_of_a_sentence_are_one_sentence():
    items = read(SPANS)
    assert list(map(notation_of, items)) == [
        "picked + up = Trading pick up.v\n  Buyer: Zoë\n  Goods: ripe figs\n"
        "ripe = Ripeness ripe.a\n  Fruit: figs",
        "",
    ]
    assert write(items, "conll09") == (SPANS, {})


def test_spaces_for_tabs_make_no_difference_even_to_a_unit_with_a_space():
    assert write(read(SPANS.replace("\t", " ").replace("\n", " \r\n")), "conll09")[0] == SPANS


def test_the_shared_tasks_layout_has_roles_on_head_words():
    sang, yum = read(HEADS)
    assert notation_of(sang) == "sang = sing.01 sing\n  ARG0: cook\n  ARGM-TMP: today"
    widened = item_of(sang.sentence, notation_of(sang).replace("cook", "The cook"))
    assert write([widened, yum], "conll09") == (HEADS, {"words of spans besides their heads": 1})


def test_a_repeated_sentence_stays_two_and_keeps_its_id_and_mark():
    sentence = replace(sentence_of("Go !"), id="a|b c")
    item = item_of(sentence, "Go = Motion go.v", author="m 1", predicted=True)
    again = read(write([item, item], "conll09")[0])
    assert [(i.sentence.id, i.annotations) for i in again] == [("a|b c", item.annotations)] * 2


@pytest.mark.parametrize(
    ("broken", "says"), [("\tFruit", "should be `O`"), ("", "has 14 columns, where 15")]
)
def test_a_broken_copy_costs_only_its_instance(broken, says):
    first, problem, last = read(SPANS.replace("\tS-Fruit", broken))
    assert (problem.place.line, last.sentence.text) == (10, "Yum")
    assert says in problem.message
    assert [instance.frame for instance in first.annotations[0].value.instances] == ["Trading"]


def test_a_target_without_a_frame_is_reported():
    (problem,) = read(SPANS.replace("Ripeness", "_"))[0].problems
    assert (problem.place.line, problem.severity) == (7, "warning")


@settings(max_examples=50)
@given(annotated(st.sampled_from(["A", "be.01"]), st.sampled_from("RS"), st.just("be it.v")))
def test_what_is_written_reads_back_unless_it_is_counted(pair):
    sentence, value = pair
    text, left_out = write([Item(sentence, (Annotation("frames", value),))], "conll09")
    (item,) = read(text)
    assert item.sentence.words == sentence.words
    assert item.annotations[0].value == value or left_out
