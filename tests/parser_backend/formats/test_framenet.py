import re
from dataclasses import replace
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend import retokenising
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames import LAYER
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence
from tests.support.framebanks import (
    FULL_TEXT,
    annotated,
    assert_valid,
    changed,
    item_of,
    notation_of,
    read,
    write,
)

BOUGHT, LEFT = read(FULL_TEXT)
NOTATION = "bought = Trading buy.v\n  Buyer: Ana\n  Goods: ripe figs.[:4]\n  Seller: INI"
LOST = "labels of other layers that no longer hold"


def labels(text, layer):
    """Each label of the layers of this name, with the text that it lies on."""
    found = []
    for sentence in fromstring(text).iterfind("{*}sentence"):
        said = sentence.findtext("{*}text")
        for label in sentence.iterfind(f"*/{{*}}layer[@name='{layer}']/*"):
            start, end = int(label.get("start", 0)), int(label.get("end", -1))
            found.append(f"{label.get('name')}/{said[start : end + 1]}")
    return " ".join(found)


def rewritten(text):
    return write([item_of(BOUGHT.sentence, text)], "framenet")


def test_inclusive_offsets_count_code_points():
    assert BOUGHT.sentence.words == ("😀", "Ana", "bought", "ripe", "figs.")
    assert (BOUGHT.sentence.id, BOUGHT.line, notation_of(BOUGHT)) == ("11", 9, NOTATION)
    assert [problem.message for problem in BOUGHT.problems] == [
        "in `Trading` (annotation set 22), `Goods` cuts through a word, at `ripe figs`: "
        "the cut is kept"
    ]


def test_a_file_comes_back_byte_for_byte(data):
    assert write([BOUGHT, LEFT], "framenet") == (FULL_TEXT, {})
    assert_valid(FULL_TEXT, data)


@pytest.mark.parametrize(
    "content",
    [
        FULL_TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        FULL_TEXT.replace("UTF-8", "UTF-16").encode("utf-16"),
        re.sub(r">\s+<", "><", FULL_TEXT).encode(),
        FULL_TEXT.replace("<header>", "<!-- <sentence>\n</sentence> --><header>").encode(),
    ],
    ids=["windows", "utf-16", "one line", "comment"],
)
def test_how_a_file_was_saved_makes_no_difference(content):
    assert write(read(content), "framenet")[0] == FULL_TEXT


def test_an_edit_keeps_what_still_holds():
    text, left_out = rewritten(NOTATION.replace("ripe figs.[:4]", "ripe"))
    assert labels(text, "FE") == "Buyer/Ana Goods/ripe Seller/ State/ripe"
    assert (labels(text, "GF"), labels(text, "NER")) == ("Ext/Ana", "person/Ana")
    assert '<label cBy="X" feID="1" end="4" start="2" name="Buyer"/>' in text
    assert left_out == {LOST: 1}


def test_another_frame_loses_the_old_frames_numbers_and_second_rank():
    text, left_out = rewritten("bought = Crediting buy.v\n  Believer: Ana")
    assert (labels(text, "FE"), labels(text, "GF")) == ("Believer/Ana", "Ext/Ana")
    assert not re.search('frameID="7"|luID="70"|feID="1"', text)
    assert left_out == {LOST: 2}


def test_a_target_that_was_only_chosen_is_kept_until_it_is_annotated():
    assert labels(rewritten("")[0], "Target") == "Target/ripe"
    text, _ = rewritten("ripe = Ripeness ripe.a\n  Fruit: figs.")
    assert 'luID="80" luName="ripe.a" frameID="8" frameName="Ripeness" status="MANUAL"' in text
    assert labels(text, "Target") == "Target/ripe"


def test_a_chosen_target_whose_word_is_gone_is_counted():
    item = changed(BOUGHT, retokenising.correct_token(BOUGHT.sentence, 3, "old"))
    text, left_out = write([item], "framenet")
    assert labels(text, "Target") == "Target/bought"
    assert left_out["unannotated targets whose words have changed"] == 1


def test_labels_follow_a_change_of_the_text_and_the_tokens(data):
    item = changed(BOUGHT, retokenising.correct_token(BOUGHT.sentence, 0, "Yesterday"))
    item = changed(item, retokenising.split_token(item.sentence, 4, ["figs", "."]))
    text, left_out = write([item], "framenet")
    assert labels(text, "PENN") == "unk/Yesterday NP/Ana VVD/bought jj/ripe unk/figs unk/."
    assert labels(text, "GF") == "Ext/Ana Obj/ripe figs"
    assert left_out == {LOST: 2}
    assert [(i.sentence.words, i.annotations) for i in read(text)] == [
        (item.sentence.words, item.annotations)
    ]
    assert_valid(text, data)


def test_both_halves_of_a_split_sentence_keep_their_labels(data):
    halves = [changed(BOUGHT, half) for half in retokenising.split_sentence(BOUGHT.sentence, 2)]
    text, left_out = write(halves, "framenet")
    assert labels(text, "PENN") == labels(write([BOUGHT], "framenet")[0], "PENN")
    assert (labels(text, "GF"), left_out) == ("Obj/ripe figs", {LOST: 1})
    assert len(ids := re.findall(r' ID="(\d+)"', text)) == len(set(ids))
    assert_valid(text, data)


def test_joined_sentences_keep_the_labels_of_both():
    joined = retokenising.join_sentences(BOUGHT.sentence, LEFT.sentence)
    text, left_out = write([item_of(joined, NOTATION)], "framenet")
    assert (labels(text, "PENN"), left_out) == (labels(FULL_TEXT, "PENN"), {})
    assert text.count('name="PENN"') == 1


def test_several_documents_share_one_header(data):
    other = FULL_TEXT.replace('"3"', '"4"').replace("Market", "Harbour").replace('ID="1', 'ID="5')
    text, _ = write(read(FULL_TEXT + other), "framenet")
    documents = [item.sentence.get("framenet_source") for item in read(text)]
    assert documents == ["Notes__Market"] * 2 + ["Notes__Harbour"] * 2
    assert_valid(text, data)


def test_a_pasted_prediction_keeps_its_tokens_its_id_and_its_mark(data):
    sentence = Sentence.from_forms(["היא", "קנתה", "תאנים", "!"], "היא\tקנתה\r\nתאנים!")
    notation = "קנתה = Trading\n  Goods: תאנים"
    item = item_of(replace(sentence, id="p-1"), notation, author="m-1", predicted=True)
    text, _ = write([item], "framenet")
    (again,) = read(text)
    assert (again.sentence.text, again.sentence.tokens) == (sentence.text, sentence.tokens)
    assert (again.sentence.id, again.annotations) == ("p-1", item.annotations)
    assert "AUTO" not in write([item_of(again.sentence, notation)], "framenet")[0]
    assert_valid(text, data)


def test_what_the_format_cannot_hold_is_counted():
    sentence = Sentence.from_forms(["du", "pa\x01in"], None, {0: ("de", "le")})
    item = item_of(sentence, "de = Part\nle = be.01")
    assert write([item], "framenet")[1] == {
        "PropBank rolesets": 1,
        "bounds within tokens": 1,
        "control characters": 1,
    }


@pytest.mark.parametrize(
    ("sound", "broken", "line"),
    [('name="Buyer"/>', 'name="Buyer">', 31), ("ripe figs", "&figs;", 10), ("</sentence>", "", 48)],
)
def test_a_broken_sentence_costs_no_other(sound, broken, line):
    problem, item = read(FULL_TEXT.replace(sound, broken, 1))
    assert (type(problem), problem.place.line, item) == (Problem, line, LEFT)


def test_entities_are_not_expanded():
    declared = FULL_TEXT.replace("<fullText", '<!DOCTYPE a [<!ENTITY e "figs">]><fullText', 1)
    problem, _ = read(declared.replace("ripe figs", "ripe &e;"))
    assert "undefined entity" in problem.message


@pytest.mark.parametrize(
    ("sound", "odd", "says"),
    [
        ('feID="1" end="4" start="2"', 'feID="1" end="99" start="90"', "lies on no word"),
        ('feID="1" end="4" start="2"', 'feID="1" end="5" start="2"', "reaches beyond its words"),
        ('<label cBy="X" end="11" start="6"', '<label cBy="X" end="1" start="6"', "has no target"),
    ],
)
def test_an_irregular_label_is_reported_and_written_back(sound, odd, says):
    text = FULL_TEXT.replace(sound, odd)
    items = read(text)
    assert any(says in problem.message for problem in items[0].problems)
    assert write(items, "framenet") == (text, {})


@settings(max_examples=50)
@given(annotated(st.sampled_from(["A", "B<&>"]), st.sampled_from("RST"), st.just('a "b".v')))
def test_what_is_written_reads_back(pair):
    sentence, value = pair
    (item,) = read(write([Item(sentence, (Annotation("frames", value),))], "framenet")[0])
    assert item.sentence.tokens == sentence.tokens
    assert notation_of(item) == LAYER.write(value, sentence)
