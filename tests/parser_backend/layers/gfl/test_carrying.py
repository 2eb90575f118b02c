import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.scoring import promiscuity
from parser_backend.layers.gfl.tree import from_tree
from parser_backend.retokenising import (
    correct_token,
    join_sentences,
    join_tokens,
    split_sentence,
    split_token,
)
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import analyses, meaning, sentence, trees

WORDS = sentence("the cat cannot see teh ice cream")
TEXT = "cat < the  // who\ncat > cannot** < see < ({teh ice} > cream)"


@pytest.mark.parametrize(
    ("change", "text", "choices"),
    [
        (
            split_token(WORDS, 2, ["can", "not"]),
            "cat < the  // who\ncat > [can not]** < see < ({teh ice} > cream)",
            ["the pieces of `cannot` are kept together in `[can not]`"],
        ),
        (
            join_tokens(WORDS, 5, 6),
            "cat < the  // who\ncat > cannot** < see < (teh > icecream)",
            ["`ice` and `cream` are one node now, in the place of `cream`"],
        ),
        (
            correct_token(WORDS, 4, "the"),
            "cat < the~1  // who\ncat > cannot** < see < ({the~2 ice} > cream)",
            [],
        ),
        (
            split_sentence(WORDS, 4)[0],
            "cat < the  // who\ncat > cannot** < see",
            ["`see < cream` was dropped, since it would join two sentences"],
        ),
    ],
)
def test_the_typed_text_follows_its_words(change, text, choices):
    carried = LAYER.carry(meaning(TEXT, WORDS), change, TEXT)
    assert (carried.text, list(carried.choices)) == (text, choices)
    assert carried.value == meaning(text, change.new)


def test_a_text_that_says_something_else_is_not_kept():
    assert LAYER.carry(meaning(TEXT, WORDS), join_tokens(WORDS, 0, 1), "cat >").text is None


def test_joined_sentences_keep_their_roots():
    first, second = sentence("it rains"), sentence("it pours")
    joined = join_sentences(first, second)
    halves = (meaning("it > rains", first), first), (meaning("it > pours**", second), second)
    assert LAYER.join(*halves, joined).value == meaning("it~1 > rains** ; it~2 > pours**", joined)


REPEATING = Sentence.from_forms(["ab", "a", "b", "ab", ":)", "$a", "cd"])
changes = st.one_of(
    st.sampled_from([0, 3, 4, 5]).map(
        lambda n: split_token(REPEATING, n, list(REPEATING.words[n]))
    ),
    st.builds(lambda n, k: join_tokens(REPEATING, n, n + k), st.integers(0, 4), st.integers(1, 2)),
    st.builds(
        correct_token, st.just(REPEATING), st.integers(0, 6), st.sampled_from(["a", "$b", "("])
    ),
    st.builds(lambda n, h: split_sentence(REPEATING, n)[h], st.integers(1, 6), st.integers(0, 1)),
)


@settings(max_examples=200)
@given(analyses(7, most_arcs=3) | trees(7).map(from_tree), changes)
def test_any_analysis_can_be_carried(analysis, change):
    carried = LAYER.carry(analysis, change, f"{LAYER.write(analysis, REPEATING)} // kept")
    assert meaning(carried.text, change.new) == carried.value
    assert "// kept" in carried.text
    assert promiscuity(carried.value).trees or not promiscuity(analysis).trees
    assert {n for node in carried.value.lexicals for n in node.words} == {
        new for node in analysis.lexicals for old in node.words for new in change.images[old]
    }
