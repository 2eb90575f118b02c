from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.layers.base import Conventions, Edit
from parser_backend.layers.semdep import LAYER
from parser_backend.layers.semdep.value import SemdepArc
from parser_backend.problem import has_errors
from tests.support.framebanks import sentence_of
from tests.support.structures import Correction, decisions, graphs

TEXT = "The gulls that we saw want to eat and sleep ."
SENTENCE = sentence_of(TEXT)
LABELS = ("nsubj", "obj", "obl:in", "conj:and", "ref", "root", "goeswith", "ARG1")

words = st.integers(0, len(SENTENCE.words) - 1).map("w{}".format)


def predict(parser, sentence, fixed=None):
    return LAYER.predict(parser.scores(sentence), sentence, fixed)


def test_a_word_gets_several_heads_with_a_lemma_and_a_tag(parser):
    sentence = sentence_of("The children sang and danced .")
    found = predict(parser, sentence)
    assert found.value.arcs >= {
        SemdepArc(2, 1, "nsubj"),
        SemdepArc(4, 1, "nsubj"),
        SemdepArc(2, 4, "conj:and"),
    }
    assert (found.value.tops, found.value.entries[1][:2]) == ([2], ("child", "NNS"))
    arcs = {slot for edge in LAYER.graph(found.value, sentence).edges for slot in edge.slots}
    assert set(found.guesses) == arcs
    assert found.guesses["w4.label:w2"].candidates[0][0] == "conj:and"


@settings(max_examples=60)
@given(graphs(len(SENTENCE.words), LABELS, ("", "", "x")))
def test_whatever_is_fixed_stays(parser, fixed):
    found = predict(parser, SENTENCE, fixed)
    said = decisions(LAYER, fixed, SENTENCE)
    assert said.items() <= decisions(LAYER, found.value, SENTENCE).items()
    assert len({arc.ends for arc in found.value.arcs}) == len(found.value.arcs)
    assert not has_errors(LAYER.check(found.value, SENTENCE, Conventions()))
    assert found.value.tops == fixed.tops or not fixed.tops
    assert said.keys().isdisjoint(found.guesses)


def test_a_new_head_takes_the_place_of_the_models(parser):
    sentence = sentence_of("I saw a man with binoculars")
    for head, label in (("saw", "obl:with"), ("man", "nmod:with")):
        fixed = LAYER.read(f"{head} {label}: binoculars", sentence).require()
        arcs = predict(parser, sentence, fixed).value.arcs
        assert {arc for arc in arcs if arc.dependent == 5} == fixed.arcs
        assert SemdepArc(5, 4, "case") in arcs


def test_a_shared_subject_does_not_displace_the_first(parser):
    sentence = sentence_of("The children sang and danced .")
    fixed = LAYER.read("danced nsubj: children", sentence).require()
    assert predict(parser, sentence, fixed).value == predict(parser, sentence).value


def test_mending_what_nobody_touched_changes_nothing(parser):
    correction = Correction(parser, LAYER, TEXT)
    predicted = correction.value
    correction.mend()
    assert correction.value == predicted


@settings(max_examples=30)
@given(
    st.lists(
        st.builds(Edit, st.just("attach"), st.tuples(words, words | st.just("root")))
        .filter(lambda edit: len({*edit.nodes}) > 1)
        .map(lambda edit: edit._replace(value="obj"))
        | st.builds(Edit, st.just("detach"), st.tuples(words))
        | st.builds(Edit, st.just("set"), st.tuples(words), st.sampled_from(["lemma", "top"])),
        max_size=4,
    )
)
def test_a_decision_stays_and_a_rejected_one_never_returns(parser, edits):
    correction = Correction(parser, LAYER, TEXT)
    for edit in edits:
        correction.make(edit)
        assert correction.settled.items() <= correction.decisions.items()
        assert correction.rejected.isdisjoint(correction.decisions.items())
