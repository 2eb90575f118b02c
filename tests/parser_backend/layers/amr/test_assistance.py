"""Alternatives, the choices for a name, and hints from other layers."""

import pytest

from parser_backend.layers import get_layer
from parser_backend.layers.amr import LAYER
from parser_backend.layers.base import Conventions, Query
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span
from parser_backend.layers.ud.value import Row, UdAnalysis
from parser_backend.sentence import Sentence
from tests.support.sembanks import amr

EDITOR = LAYER.editor()


def alternatives(parser, words, text, *nodes):
    sentence = Sentence.from_forms(words.split())
    found = EDITOR.alternatives(parser.scores(sentence), amr(text), sentence, nodes, Conventions())
    results = [amr(LAYER.edit(text, sentence, each.edit)).unaligned() for each in found]
    assert amr(text) not in results
    for result in results:
        problems = LAYER.check(result, sentence, Conventions())
        assert [each.message for each in problems if "already has" in each.message] == []
    return {each.kind: result for each, result in reversed(list(zip(found, results, strict=True)))}


def test_the_first_alternative_mends_a_wrong_concept_role_or_head(parser):
    words = "The boy ate a red apple ."
    right = "(e / eat-01 :ARG0 (b / boy) :ARG1 (a / apple :mod (r / red)))"
    wrong = right.replace("eat-01", "eat-07")
    assert alternatives(parser, words, wrong, "var_e")["label"] == amr(right)
    wrong = right.replace(":ARG0", ":time")
    of_edge = alternatives(parser, words, wrong, "var_b", "var_e")
    assert of_edge["role"] == amr(right)
    assert "label" not in of_edge
    wrong = "(e / eat-01 :ARG0 (b / boy :ARG1 (a / apple :mod (r / red))))"
    assert alternatives(parser, words, wrong, "var_a")["head"] == amr(right)


def test_a_negation_is_offered_its_head_and_a_pronoun_its_other_mention(parser):
    words = "I do not like my hat ."
    text = "(l / like-01 :ARG0 (i / i) :ARG1 (h / hat :polarity - :poss (i2 / i)))"
    moved = alternatives(parser, words, text, "const_h_polarity")["head"]
    assert moved.top.branches[-1].role == ":polarity"
    merged = alternatives(parser, words, text, "var_i2")["merge"]
    assert merged == amr(text.replace("(i2 / i)", "i"))


def test_a_name_is_offered_what_the_corpus_gave_it_or_a_longer_name():
    text = '(t / thing :name (n / name :op1 "Paris"))'
    city = '(c / city :wiki "Paris" :name (n / name :op1 "Paris"))'
    person = '(p / person :wiki "Paris_Hilton" :name (n / name :op1 "Paris" :op2 "Hilton"))'

    def offered(typed):
        query = Query("name", ("var_t", person, city, "(p / paris)", city), typed)
        return EDITOR.suggest(text, Sentence.from_forms(["Paris"]), query, Conventions())

    assert [choice[:2] for choice in offered("")[:3]] == [
        ('city :wiki "Paris"', "2× in this corpus"),
        ('person :wiki "Paris_Hilton"', "1× in this corpus, for “Paris Hilton”"),
        ("thing", "as it is"),
    ]
    assert offered("per")[0].value == '(person :wiki "Paris_Hilton" :name (name :op1 "Paris"))'
    assert offered("ship -")[0].label == "ship :wiki -"


SENTENCE = Sentence.from_forms(["Ana", "did", "not", "buy", "the", "house", "in", "La", "Paz"])
RIGHT = """(b / buy-01 :ARG0 (p / person :name (n / name :op1 "Ana"))
    :ARG1 (h / house :location (c / city :name (n2 / name :op1 "La" :op2 "Paz"))) :polarity -)"""
TAGS = ["PROPN", "AUX", "PART", "VERB", "DET", "NOUN", "ADP", "PROPN", "PROPN"]
RELATIONS = ["nsubj", "aux", "advmod", "root", "det", "obj", "case", "nmod", "flat"]
ROWS = zip(TAGS, [4, 4, 4, 0, 6, 4, 8, 6, 8], RELATIONS, strict=True)
ARGUMENTS = Element("ARG0", (Span(0, 0),)), Element("ARG1", (Span(4, 8),))
OTHERS = {
    "ud": UdAnalysis(tuple(Row(upos=tag, head=head, deprel=label) for tag, head, label in ROWS)),
    "frames": Frames((FrameInstance((Span(3, 3),), "buy.01", elements=ARGUMENTS),)),
    "entities": get_layer("entities").read("Ana = PER\nLa Paz = LOC", SENTENCE).require(),
}


@pytest.mark.parametrize(
    ("right", "wrong", "layer", "message"),
    [
        (" :polarity -", "", "ud", "“not” negates “buy”, but `buy-01` has no `:polarity -`"),
        (":ARG1", ":ARG0", "ud", "“house” is the object of “buy”, but its `:ARG0` in the graph"),
        ("buy-01", "buy-05", "frames", "“buy” is `buy.01`, but `buy-05` in the graph"),
        (":ARG0", ":ARG2", "frames", "“Ana” is the ARG0 of “buy”, but its `:ARG2` in the graph"),
        ("city", "person", "entities", "“La Paz” is a location, but `person` in the graph"),
        (
            'city :name (n2 / name :op1 "La" :op2 "Paz")',
            "paz",
            "entities",
            "“La Paz” is a location, but no name in the graph",
        ),
    ],
)
def test_a_disagreement_is_a_hint_whose_edit_settles_it(right, wrong, layer, message):
    assert EDITOR.hints(amr(RIGHT), SENTENCE, OTHERS) == []
    text = RIGHT.replace(right, wrong)
    [hint] = EDITOR.hints(amr(text), SENTENCE, {layer: OTHERS[layer]})
    assert (hint.layer, hint.message) == (layer, message)
    assert EDITOR.hints(amr(LAYER.edit(text, SENTENCE, hint.edit)), SENTENCE, OTHERS) == []


def test_two_layers_that_miss_the_same_link_give_one_hint():
    text = """(b / buy-01 :polarity - :ARG1 (h / house :location (c / city
        :name (n2 / name :op1 "La" :op2 "Paz") :poss (p / person :name (n / name :op1 "Ana")))))"""
    [hint] = EDITOR.hints(amr(text), SENTENCE, OTHERS)
    assert hint.message == "“Ana” is the ARG0 of “buy”, but the graph does not link them"
    assert ":ARG0 p" in LAYER.edit(text, SENTENCE, hint.edit)
