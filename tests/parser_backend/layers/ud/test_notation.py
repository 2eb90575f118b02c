import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.ud import LAYER
from parser_backend.problem import Place
from parser_backend.sentence import Sentence
from tests.support.treebanks import FERRY, GULLS, MUSSELS

TEXT, VALUE = FERRY.annotations[0].text, FERRY.annotations[0].value


@pytest.mark.parametrize("item", [FERRY, MUSSELS, GULLS])
def test_reading_and_writing_are_inverses(item):
    [annotation] = item.annotations
    assert LAYER.write(annotation.value, item.sentence) == annotation.text
    assert LAYER.read(annotation.text, item.sentence).value == annotation.value


@pytest.mark.parametrize("tab", [" ", "    ", " \t", "\t\t"])
def test_spaces_may_stand_for_tabs(tab):
    typed = f"\n{TEXT}\n".replace("\t", tab).replace("\n", " \r\n")
    assert LAYER.read(typed, FERRY.sentence).value == VALUE


def test_a_form_with_a_space_needs_tabs_or_wide_gaps():
    sentence = Sentence.from_forms(["10 000"])
    line = "1|10 000|10 000|NUM|_|_|0|root|_|_"
    for gap in ("\t", "  "):
        assert LAYER.read(line.replace("|", gap), sentence).value.words[0].lemma == "10 000"
    assert "12 columns" in LAYER.read(line.replace("|", " "), sentence).problems[0].message


@pytest.mark.parametrize(
    ("old", "new", "message", "place", "fixes"),
    [
        ("2\tferry", "2\tboat", "token tools", Place(2, 3, 4), ("ferry",)),
        ("3-4\tdidn't", "3-5\tdidn't", "token tools", Place(3, 1, 3), ()),
        ("6\tat", "7\tat", "out of sequence", Place(7, 1, 1), ("6",)),
        ("\t5\tnsubj", "\t3-4\tnsubj", "cannot be a head", Place(2, 35, 3), ("3", "4")),
        ("\t5\tnsubj", "\tfive\tnsubj", "is not a head", Place(2, 35, 4), ()),
        ("1\tThe", "# note\n1\tThe", "metadata", Place(1, 1, 6), ("",)),
        ("1\tThe", "one\tThe", "is not an ID", Place(1, 1, 3), ()),
    ],
)
def test_what_cannot_be_read_is_located(old, new, message, place, fixes):
    reading = LAYER.read(TEXT.replace(old, new), FERRY.sentence)
    assert reading.value is None
    assert message in reading.problems[0].message
    assert (reading.problems[0].place, reading.problems[0].fixes) == (place, fixes)


def test_a_missing_line_is_named():
    [problem] = LAYER.read(TEXT.rpartition("\n")[0], FERRY.sentence).problems
    assert "word 9, `.`, has no line" in problem.message


def test_each_cell_is_a_mention():
    mentions = LAYER.read(TEXT, FERRY.sentence).mentions
    places = {mention.feature: mention.place for mention in mentions if mention.node == "w1"}
    assert (places[None], places["upos"]) == (Place(2, 3, 5), Place(2, 15, 4))


def test_the_empty_value_knows_the_spacing():
    lines = LAYER.write(LAYER.empty(GULLS.sentence), GULLS.sentence).split("\n")
    assert [line.split("\t")[1] for line in lines if "SpaceAfter=No" in line] == ["won't", "alas"]


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.text("0159\t\n -.|:=_#x²", max_size=4))
def test_no_keystroke_breaks_review_or_graph(start, length, typed):
    text = TEXT[:start] + typed + TEXT[start + length :]
    reading = LAYER.review(text, FERRY.sentence)
    assert all(problem.place for problem in reading.problems)
    if reading.value is None:
        assert reading.problems
    else:
        graph = LAYER.graph(reading.value, FERRY.sentence)
        assert {edge.head for edge in graph.edges} <= {node.id for node in graph.nodes}


def test_the_graph_has_empty_nodes_in_order_and_no_twins():
    graph = LAYER.graph(MUSSELS.annotations[0].value, MUSSELS.sentence)
    assert [node.id for node in graph.nodes][5:8] == ["w4", "empty:w4+1", "w5"]
    assert [(e.head, e.dependent, e.label) for e in graph.edges if e.kind == "secondary"] == [
        ("empty:w4+1", "w3", "cc"),
        ("empty:w4+1", "w4", "nsubj"),
        ("w1", "empty:w4+1", "conj:and"),
        ("empty:w4+1", "w5", "obj"),
    ]
    slots = [slot for edge in graph.edges for slot in edge.slots]
    assert len(slots) == len(set(slots))
    assert graph.decisions()["w2.head"] == "w1"
    assert graph.nodes[4].features == {
        "lemma": "and",
        "upos": "CCONJ",
        "xpos": "CC",
        "deprel": "cc",
        "deps": "5.1:cc",
    }


def test_a_case_marked_twin_is_not_drawn_twice():
    assert {edge.kind for edge in LAYER.graph(VALUE, FERRY.sentence).edges} == {"arc"}
