import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.layers.trees import LAYER
from parser_backend.layers.trees.value import Bracket, Leaf
from tests.support.framebanks import sentence_of
from tests.support.structures import bracketed, trees, with_sentences

SENTENCE = sentence_of("gulls scream")


def problems(text, conventions=None):
    return LAYER.review(text, SENTENCE, conventions).problems


def test_functions_indices_and_empty_elements_are_kept():
    tree, sentence = bracketed("( (S (NP-SBJ=2 (-NONE- *T*-1)) (VP (VB go) (-RRB- -RRB-))))")
    assert sentence.words == ("go", ")")
    assert tree.leaves[0] == Leaf("-NONE-", "*T*-1")
    assert [phrase.label for phrase in tree.phrases] == ["", "S", "NP-SBJ=2", "VP"]
    assert tree.constituents == [Bracket(0, 2, "S"), Bracket(0, 2, "VP")]


@given(with_sentences(trees))
def test_what_is_written_reads_back_and_each_node_has_its_own_id(pair):
    tree, sentence = pair
    assert LAYER.read(LAYER.write(tree, sentence), sentence).value == tree
    nodes = LAYER.graph(tree, sentence).nodes
    assert len({node.id for node in nodes}) == len(tree.leaves) + len(tree.phrases)


@given(st.lists(st.sampled_from([*"(()) \n", "NP", "gulls", "scream", "-NONE-"])))
def test_any_text_is_read_or_has_a_placed_error(pieces):
    reading = LAYER.review(" ".join(pieces), SENTENCE)
    errors = [problem for problem in reading.problems if problem.severity == "error"]
    assert (reading.value is None) == any(problem.place for problem in errors)


def test_no_tree_is_too_deep():
    text = "(S " * 3000 + "gulls scream" + ")" * 3000
    tree = LAYER.read(text, SENTENCE).require()
    assert len(LAYER.graph(tree, SENTENCE).edges) == 3001


@pytest.mark.parametrize(
    ("text", "line", "column", "says"),
    [
        ("(S gulls\n (VP (VBP scream)", 2, 3, "`(VP` is never closed"),
        ("(S gulls scream))", 1, 17, "never opened"),
        ("(S (NP) gulls scream)", 1, 5, "holds no word"),
        ("(S ((NNS gulls)) scream)", 1, 4, "needs a label"),
        ("(S gulls\n cry)", 2, 2, "has `scream` here, not `cry`"),
        ("(S (NNS gulls))", 1, 14, "`scream` is missing"),
        ("(S gulls scream loudly)", 1, 17, "has ended"),
    ],
)
def test_an_error_is_placed_and_explained(text, line, column, says):
    [problem] = problems(text)
    assert (problem.severity, problem.place.line, problem.place.column) == ("error", line, column)
    assert says in problem.message


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("(NNS gulls) (VBP scream)", "no phrase holds the whole sentence"),
        ("(S gulls (VBP scream))", "1 word has no tag"),
        ("(S (NP gulls) (VBP scream))", "write `(NP (XX gulls))`"),
        ("(S (NNS gulls) (VBP scream) (-NONE- *T*-2))", "`*T*-2` points to nothing"),
        ("(S (NNS gulls) (TOP (VBP scream)))", "around the whole tree"),
    ],
)
def test_what_is_unfinished_or_unlikely_is_a_warning(text, says):
    [problem] = problems(text)
    assert problem.severity == "warning"
    assert says in problem.message


def test_closed_sets_judge_each_part_of_a_label():
    known = {"category": "S", "function": "SBJ", "tag": "NNS"}
    sets = {name: LabelSet(frozenset({label}), closed=True) for name, label in known.items()}
    text = "(TOP (S-SBJ-1 (NNS gulls) (VP-ODD (V scream))))"
    assert [problem.message for problem in problems(text, Conventions(label_sets=sets))] == [
        "`VP` is not a category of this corpus",
        "`ODD` is not a function of this corpus",
        "`V` is not a tag of this corpus",
    ]
