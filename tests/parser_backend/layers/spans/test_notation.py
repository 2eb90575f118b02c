import pytest
from hypothesis import given

from parser_backend import get_layer
from parser_backend.layers.base import Conventions, LabelSet, Query
from parser_backend.layers.supersenses.inventory import SUPERSENSES
from parser_backend.schemes import Label, Scheme
from tests.support.spans import annotated, groups, sentence_of

SENTENCE = sentence_of("She gave the ice cream up to the cat")


def problems(layer, text, conventions=None):
    found = get_layer(layer).review(text, SENTENCE, conventions).problems
    return [(p.severity, *p.place[:2], p.message) for p in found]


@given(annotated(["strong", "weak", "VID", "odd_|~ one"]))
def test_any_expressions_are_read_as_they_were_written(case):
    sentence, value = case
    layer = get_layer("mwe")
    assert layer.read(layer.write(value, sentence), sentence).value == value


@given(annotated(["LOC", "=", "two words", "//"]))
def test_any_spans_are_read_as_they_were_written(case):
    sentence, value = case
    layer = get_layer("own-any")
    assert layer.read(layer.write(value, sentence), sentence).value == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("She gave_ the ice_cream _up to the cat", ["15 strong", "34 strong"]),
        ("She gave_ the ice cream _up|VPC.full~to the cat // hm", ["15 VPC.full", "156 weak"]),
        ("She gave the ice cream up to the cat\ngave + up = IAV", ["15 IAV"]),
        ("", []),
    ],
)
def test_inline_links_make_expressions(text, value):
    assert get_layer("mwe").read(text, SENTENCE).value == groups(*value)
    assert problems("mwe", text) == []


@pytest.mark.parametrize(
    ("layer", "text", "place", "cause"),
    [
        ("mwe", "She gave_ the ice cream up to the cat", (1, 9), "opens a gap"),
        ("mwe", "She gave the ice cream ~up to the cat", (1, 24), "closes a gap"),
        ("mwe", "She gave the ice_crem up to the cat", (1, 18), "has `cream` here"),
        ("mwe", "She gave", (1, 9), "`the` is missing"),
        ("entities", "cat = PER\ndog = PER", (2, 1), "not in the sentence"),
        ("entities", "the = PER", (1, 1), "say which"),
        ("entities", "cat =", (1, 5), "give a label"),
        ("entities", "  cat PER", (1, 3), "then `=`"),
        ("entities", "= PER", (1, 1), "give the words"),
        ("supersenses", "cream[:2] = n.FOOD", (1, 1), "whole words"),
    ],
)
def test_what_cannot_be_read_is_an_error_at_its_place(layer, text, place, cause):
    [(severity, *found, message)] = problems(layer, text)
    assert (severity, tuple(found)) == ("error", place)
    assert cause in message


@pytest.mark.parametrize(
    ("layer", "text", "cause"),
    [
        ("mwe", "She_ gave_ the _ice cream _up to the cat", "cannot have a gap itself"),
        ("mwe", "She_ gave the _ice cream up to the cat\ngave + up = strong", "must end in it"),
        ("mwe", "She gave the ice_cream up to the cat\ncream up = weak", "must hold all"),
        ("mwe", "She gave the ice cream up to the cat|strong", "needs two"),
        ("supersenses", "cat = n.animal", "did you mean `n.ANIMAL`"),
        ("supersenses", "to = p.Recipient:p.Gaol", "`p.Goal`"),
        ("supersenses", "ice cream = n.FOOD\nice = n.SUBSTANCE", "overlaps"),
        ("entities", "She + cat = PER", "has a gap"),
    ],
)
def test_breaking_a_guideline_is_a_warning(layer, text, cause):
    found = problems(layer, text)
    assert {severity for severity, *_ in found} == {"warning"}
    assert cause in found[0][-1]


def test_entity_classes_are_free_until_a_corpus_lists_them():
    closed = Conventions(label_sets={"entities": LabelSet(frozenset({"pet"}), closed=True)})
    assert problems("entities", "cat = animal") == []
    assert problems("entities", "cat = pet", closed) == []
    assert [p[:3] for p in problems("entities", "cat = PER", closed)] == [("error", 1, 7)]


@pytest.mark.parametrize(
    ("on", "fit", "unfit"), [("spans", "cat = a", "= a"), ("sentences", "= a", "cat = a")]
)
def test_a_scheme_is_held_to_its_scope(on, fit, unfit):
    conventions = Conventions(scheme=Scheme("x", (Label("a"),), on))
    assert problems("own-x", fit, conventions) == []
    assert [p[0] for p in problems("own-x", unfit, conventions)] == ["error"]


@pytest.mark.parametrize(
    ("word", "typed", "first"),
    [
        ("w6", "", "p.Goal"),
        ("w1", "", "v.stative"),
        ("w8", "trout", "n.ANIMAL"),
        ("w6", "p.Recipient:", "p.Recipient:p.Goal"),
    ],
)
def test_supersenses_are_offered_by_word_class_and_found_by_definition(word, typed, first):
    query = Query("label", (word,), typed)
    offer, *_ = get_layer("supersenses").editor().suggest("", SENTENCE, query, Conventions())
    assert offer.value == first
    assert offer.hint == SUPERSENSES[first.rpartition(":")[2]]


def test_the_text_completes_words_and_then_labels():
    def offers(text, typed):
        query = Query("complete", typed=typed, offset=len(text))
        return [
            s.value
            for s in get_layer("entities").editor().suggest(text, SENTENCE, query, Conventions())
        ]

    assert (offers("cr", "cr"), offers("cat = OR", "OR")[0]) == (["cream"], "ORG")
