from hypothesis import given

from parser_backend import retokenising
from parser_backend.layers.amr import LAYER, notation
from parser_backend.sentence import Sentence
from tests.support.sembanks import amr, flat, graphs

SENTENCE = Sentence.from_forms(["The", "tall", "boy", "wants", "to", "visit", "New", "York"])
WANT = """(w / want-01 :ARG0 (b / boy) :ARG1 (v / visit-01 :ARG0 b
    :ARG1 (c / city :name (n / name :op1 "New" :op2 "York"))))"""


def words_by_label(text):
    return {node.label: node.words for node in LAYER.graph(amr(text), SENTENCE).nodes}


def uncovered(text):
    return [
        SENTENCE.words[word] for word in LAYER.editor().measures(amr(text), SENTENCE)["uncovered"]
    ]


def test_a_graph_without_alignments_is_drawn_with_the_aligners():
    words = words_by_label(WANT)
    assert (words["boy"], words["visit-01"], words["city"]) == ((2,), (5,), (6, 7))


def test_written_alignments_overrule_the_aligner():
    assert words_by_label("(w / want-01 :ARG0 (b / boy~e.0))") == {
        "top": (),
        "want-01": (),
        "boy": (0,),
    }


def test_content_words_with_no_concept_are_listed():
    assert uncovered(WANT) == ["tall"]
    assert uncovered("(b / boy~e.2 :mod (t / tall))") == ["wants", "visit", "New", "York"]


def test_a_reentrancy_is_an_edge_of_its_own_kind():
    edges = LAYER.graph(amr(WANT), SENTENCE).edges
    assert [(e.head, e.dependent) for e in edges if e.kind == "reentrancy"] == [("var_v", "var_b")]


@given(graphs(words=9))
def test_every_node_and_decision_has_a_name_of_its_own(value):
    graph = LAYER.graph(value, SENTENCE)
    ids, slots = [node.id for node in graph.nodes], [s for e in graph.edges for s in e.slots]
    assert len(set(ids)) == len(ids)
    assert len(set(slots)) == len(slots)
    assert {end for edge in graph.edges for end in (edge.head, edge.dependent)} == set(ids)


def test_a_words_fragment_can_be_used_elsewhere():
    fragments = [LAYER.editor().fragment(amr(WANT), SENTENCE, word) for word in (1, 2, 7)]
    assert fragments == [None, "(b / boy)", '(c / city :name (n / name :op1 "New" :op2 "York"))']


def test_alignments_follow_a_split_token_and_the_text_keeps_its_layout():
    text = "(s/swim-01~e.1  :polarity -~e.0)  # sure"
    change = retokenising.split_token(Sentence.from_forms(["cannot", "swim"]), 0, ["can", "not"])
    carried = LAYER.carry(amr(text), change, text)
    assert carried.text == "(s/swim-01~e.2  :polarity -~e.0,1)  # sure"
    assert amr(carried.text) == carried.value


def test_joined_sentences_become_a_multi_sentence_and_split_back():
    first = amr("(s / sing-01~e.1 :ARG0 (b / bird~e.0))"), Sentence.from_forms(["Birds", "sing"])
    second = amr("(s / sting-01~e.1 :ARG0 (b / bee~e.0))"), Sentence.from_forms(["Bees", "sting"])
    sentence = retokenising.join_sentences(first[1], second[1])
    joined = LAYER.join(first, second, sentence)
    assert flat(notation.write(joined.value)) == (
        "(m / multi-sentence :snt1 (s / sing-01~e.1 :ARG0 (b / bird~e.0))"
        " :snt2 (s2 / sting-01~e.3 :ARG0 (b2 / bee~e.2)))"
    )
    halves = [LAYER.carry(joined.value, half) for half in retokenising.split_sentence(sentence, 2)]
    assert [half.value for half in halves] == [
        first[0],
        amr("(s2 / sting-01~e.1 :ARG0 (b2 / bee~e.0))"),
    ]
    assert all(carried.choices for carried in (joined, *halves))


@given(graphs(words=8))
def test_a_split_sentence_loses_no_concept(value):
    halves = [LAYER.carry(value, half).value for half in retokenising.split_sentence(SENTENCE, 3)]
    assert sorted(v for half in halves for v in half.instances) == sorted(value.instances)
    assert all(amr(notation.write(half)) == half for half in halves)
