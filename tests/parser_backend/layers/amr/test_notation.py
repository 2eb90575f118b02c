import penman
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.amr import LAYER, notation
from parser_backend.layers.amr.value import Constant, Reference
from parser_backend.problem import Place, has_errors
from parser_backend.sentence import Sentence
from tests.support.sembanks import amr, graphs

SENTENCE = Sentence.from_forms(["The", "boy", "wants", "to", "go"])


@given(graphs(words=5), st.booleans())
def test_what_is_written_is_read_back(value, one_line):
    assert amr(notation.write(value, one_line=one_line)) == value


@given(graphs(words=5))
def test_the_penman_library_reads_the_same_tree(value):
    assert penman.parse(notation.write(value)) == notation.to_penman(value.top)


@given(graphs(words=5))
def test_alignments_can_be_taken_out_of_a_text_and_put_back(value):
    text = notation.write(value, one_line=True)
    bare = notation.realign(text, value.unaligned())
    assert amr(bare) == value.unaligned()
    assert notation.realign(bare, value) == text


@given(st.lists(st.sampled_from([*'()/:"~#\\ \n', "a", "boy", ":ARG0", "~e.1", "🙂", "(a / b"])))
def test_any_text_gives_a_value_or_a_located_error(pieces):
    reading = LAYER.review("".join(pieces), SENTENCE)
    assert reading.value is not None or has_errors(reading.problems)
    assert all(problem.place for problem in reading.problems)
    if reading.value is not None:
        assert amr(notation.write(reading.value)) == reading.value


def test_a_variable_declared_twice_is_an_error_at_the_second_place():
    [problem] = LAYER.review("(b / boy\n  :mod (b / big))", SENTENCE).problems
    assert (problem.severity, problem.place, problem.fixes) == ("error", Place(2, 9, 1), ("b2",))


def test_a_concept_spelled_like_a_variable_stays_a_concept():
    assert amr("(i / i)").top.concept == "i"
    value = amr("(a / b :mod (b / c) :ARG0 b)")
    assert {v: node.concept for v, node in value.instances.items()} == {"a": "b", "b": "c"}
    assert value.top.branches[1].target == Reference("b")


@pytest.mark.parametrize(
    "string", ['"5\\" nail"', '"a (b"', '"~e.3"', '"x~y"', '"# :a /"', '"\\\\"']
)
def test_a_string_keeps_whatever_it_holds(string):
    text = f"(n / name :op1 {string}~e.1)"
    assert amr(text).top.branches[0].target == Constant(string, (1,))
    assert notation.write(amr(text)) == text


@pytest.mark.parametrize(
    ("text", "column", "complaint"),
    [
        ('(n / name :op1 ")', 16, "never closed"),
        ('(n / name :op1 "5" nail")', 20, "needs a role"),
        ("(n / name :op1 ~x)", 16, "an alignment follows"),
        ("(b / )", 4, "a concept must follow"),
        ("(b / boy :mod)", 10, "has no value"),
        ("(b / boy) :mod (t / tall)", 11, "too early"),
        ("(b / boy :mod t / tall)", 17, "belongs in brackets"),
        ("(🙂 / boy :ARG0 (🙂))", 17, "without brackets"),
        ("boy", 1, "outside the graph"),
        ("(a / b :c " * 81, 801, "nest at most"),
    ],
)
def test_an_unreadable_text_says_where_and_why(text, column, complaint):
    reading = notation.read(text)
    assert reading.value is None
    assert complaint in reading.problems[0].message
    assert reading.problems[0].place.column == column


def test_a_concept_without_a_variable_can_be_drawn_and_has_a_fix():
    reading = notation.read("(want-01 :ARG0 (w / woman))")
    assert list(reading.value.instances) == ["w2", "w"]
    assert [problem.fixes for problem in reading.problems] == [("w2 / want-01",)]
