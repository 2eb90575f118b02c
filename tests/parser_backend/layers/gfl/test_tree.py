import pytest
from hypothesis import given, settings

from parser_backend.layers.base import Tally
from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.scoring import promiscuity
from parser_backend.layers.gfl.tree import (
    Attachment,
    from_tree,
    normalise,
    settled_attachments,
    to_tree,
)
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import LETTERS, meaning, trees


def tree(text):
    """`2:MWE` is a head with its label, and `-` a word that is left out."""
    cells = [cell.split(":") for cell in text.split()] + [["-"]] * 7
    return tuple(Attachment(None if h == "-" else int(h), *label) for h, *label in cells[:7])


@pytest.mark.parametrize(
    ("text", "heads"),
    [
        ("a > b** < d", "2 0 - 2"),
        ("a > [b d]** < c", "2 0 2 2:MWE"),
        ("a > $x** ; $x :: {b d f} :: {c e}", "3 3:CONJ 0 3:CONJ 3:COORD 3:CONJ"),
        ("$x :: {a c} :: b ; $y** :: {$x e} :: d", "2:CONJ 4:CONJ 2:CONJ 0 4:CONJ"),
    ],
)
def test_both_ways(text, heads):
    assert to_tree(meaning(text), LETTERS) == tree(heads)
    assert from_tree(tree(heads)) == meaning(text)


@pytest.mark.parametrize(
    ("heads", "text"),
    [
        ("2:MWE 3:MWE 0 2", "[a b c]** < d"),
        ("2:CONJ 4:COORD 4:CONJ 0 4:CONJ", "$x** :: {a c e} :: {b d}"),
        ("0 1:COORD", "a** < b"),
        ("2 1 3 9 6", "a** < b ; c** d** e**"),
        ("0:MWE 0:CONJ", "a** b**"),
    ],
)
def test_odd_trees(heads, text):
    assert from_tree(tree(heads)) == meaning(text)


@settings(max_examples=250)
@given(trees(7))
def test_any_tree_becomes_an_analysis_that_supports_it_alone(tree):
    analysis = from_tree(tree)
    assert to_tree(analysis, LETTERS) == normalise(tree) == normalise(normalise(tree))
    assert promiscuity(analysis) == (1, True)
    assert meaning(LAYER.write(analysis, LETTERS)) == analysis


def test_coordinations_nest_no_deeper_than_can_be_read():
    words = Sentence.from_forms(f"x{n}" for n in range(120))
    analysis = from_tree(tuple(Attachment(n, "CONJ") for n in range(120)))
    assert meaning(LAYER.write(analysis, words), words) == analysis
    assert [head for head, _ in to_tree(analysis, words)] == list(range(120))


def test_a_lone_top_is_the_root_but_other_open_heads_are_not_settled():
    assert tuple(settled_attachments(meaning("a > b"), LETTERS).values()) == tree("2 0")
    assert settled_attachments(meaning("a > b c**"), LETTERS).keys() == {0, 2, 3, 4, 5, 6}


def test_a_list_is_headed_by_its_first_conjunct():
    assert to_tree(meaning("$x :: {b a}"), LETTERS) == tree("0 1:CONJ")


def test_an_impossible_analysis_has_no_tree():
    with pytest.raises(InputError, match="no tree"):
        to_tree(meaning("a > b > a"), LETTERS)


def test_scores_count_attachments_selection_and_multiwords():
    gold, predicted = meaning("a > [b c]** < d"), meaning("[b c] < a < d < e")
    assert LAYER.compare(gold, predicted, LETTERS) == {
        "f1": Tally(3, 4, 5),
        "selection": Tally(4, 4, 5),
        "multiwords": Tally(1, 1, 1),
    }
