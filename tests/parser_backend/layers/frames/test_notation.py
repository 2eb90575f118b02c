import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.layers.frames import LAYER
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span
from tests.support.framebanks import AWKWARD, annotated, sentence_of, sentences, value_of

SENTENCE = sentence_of("the old cook picked the ripe figs up at the market.")
TEXT = """\
picked + up = Trading pick up.v
  Buyer: the~1 old cook
  Goods: the~2 .. market.[:6]
  Seller: INI"""


def test_a_text_is_read_and_written():
    elements = (
        Element("Buyer", (Span(0, 2),)),
        Element("Goods", (Span(4, 10, trim=1),)),
        Element("Seller", null="INI"),
    )
    value = Frames((FrameInstance((Span(3, 3), Span(7, 7)), "Trading", "pick up.v", elements),))
    assert value_of(TEXT, SENTENCE) == value
    assert LAYER.write(value, SENTENCE) == TEXT


def test_a_text_may_be_typed_loosely():
    typed = (
        "// fruit\r\npicked up  =  Trading pick up.v // apart\r\n\r\n"
        "Seller :  INI\n\tGoods:the ripe .. market.[0:6]\n  Buyer: the .. cook  "
    )
    assert value_of(typed, SENTENCE) == value_of(TEXT, SENTENCE)


@pytest.mark.parametrize(
    ("text", "place", "says", "fixes"),
    [
        ("the = A", (1, 1, 3), "say which `the`", ("the~1", "the~2", "the~3")),
        ("cook = A\n  R: the .. figs", (2, 6, 3), "say which `the`", ("the~1", "the~2")),
        ("cok = A", (1, 1, 3), "did you mean `cook`", ("cook",)),
        ("cook =", (1, 6, 1), "name a frame", ()),
        ("= A", (1, 1, 1), "give the target's words", ()),
        ("  R: cook", (1, 3, 1), "no target above it", ()),
        ("cook Trading", (1, 1, 12), "write a target as", ()),
        ("cook = A\n  R:", (2, 3, 1), "or DNI, INI or CNI", ()),
        ("cook = A\n  R: dni", (2, 6, 3), "in capitals", ("DNI",)),
        ("cook = A\n  Buyer = old", (2, 3, 7), "write `Buyer:`", ("Buyer:",)),
        ("cook = A\n  R: old ..", (2, 10, 2), "a word on each side", ()),
        ("cook = A\n  R: old + + up", (2, 12, 1), "a word on each side", ()),
        ("cook = A\n  R: old..up", (2, 6, 7), "put a space", ("old .. up",)),
        ("cook = A\n  R: up .. old", (2, 12, 3), "comes before `up`", ()),
        ("cook[2:2] = A", (1, 1, 9), "some of the word's characters", ()),
        ("old[:1] cook = A", (1, 1, 7), "only at its start and at its end", ()),
    ],
)
def test_an_error_says_where_it_is_and_what_to_do(text, place, says, fixes):
    reading = LAYER.read(text, SENTENCE)
    (problem,) = reading.problems
    assert (reading.value, problem.severity) == (None, "error")
    assert (problem.place, problem.fixes) == (place, fixes)
    assert says in problem.message


def test_the_graph_shares_fillers_and_gives_each_decision_a_slot():
    text = "cook = Job\n  Who: old\n  For: DNI\npicked = pick.01 pick\n  ARG0: old"
    graph = LAYER.graph(value_of(text, SENTENCE), SENTENCE)
    assert [(n.id, n.kind, n.label, n.words, n.caption) for n in graph.nodes] == [
        ("frame:w2", "frame", "Job", (2,), ""),
        ("roleset:w3", "frame", "pick.01", (3,), "pick"),
        ("span:w1-w1", "span", "old", (1,), ""),
        ("null:frame:w2:For", "null", "DNI", (), ""),
    ]
    assert graph.decisions()["span:w1-w1.role.roleset:w3"] == "ARG0"
    assert graph.decisions()["span:w1-w1.head.frame:w2"] == "frame:w2"


def test_mentions_count_code_points():
    sentence = sentence_of("😀 שלום עולם")
    mentions = LAYER.read("😀 = Joy\n  Of: שלום עולם", sentence).mentions
    assert [(*m.place, m.node, m.feature) for m in mentions] == [
        (1, 1, 1, "frame:w0", None),
        (1, 5, 3, "frame:w0", "frame"),
        (2, 7, 9, "span:w1-w2", None),
        (2, 3, 2, "span:w1-w2", "role.frame:w0"),
    ]


@settings(max_examples=40)
@given(annotated())
def test_what_is_written_reads_back(pair):
    sentence, value = pair
    assert LAYER.read(LAYER.write(value, sentence), sentence).value == value


@settings(max_examples=40)
@given(annotated())
def test_no_two_decisions_share_a_slot(pair):
    sentence, value = pair
    graph = LAYER.graph(value, sentence)
    slots = [slot for edge in graph.edges for slot in edge.slots]
    assert len(set(slots)) == 2 * sum(len(instance.elements) for instance in value.instances)
    assert {slot.partition(".")[0] for slot in slots} <= {node.id for node in graph.nodes}


@given(sentences, st.lists(st.sampled_from([*AWKWARD, " ", " ", " = ", "\n", "\n R: ", "[1:]"])))
def test_any_text_has_a_value_or_a_placed_error(sentence, pieces):
    reading = LAYER.review("".join(pieces), sentence)
    assert reading.value is not None or reading.problems
    assert all(problem.place for problem in reading.problems)
