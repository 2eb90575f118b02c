from contextlib import suppress
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend import retokenising
from parser_backend.layers.base import Edit
from parser_backend.layers.trees import LAYER
from parser_backend.problem import InputError
from tests.support.framebanks import changes
from tests.support.structures import bracketed, trees, with_sentences

TEXT = "(S I (VP saw (NP the man) (PP with (NP a hat))))"
PP, MAN, VP = "phrase:w4+w6", "phrase:w2+w3", "phrase:w1+w6"


def edited(text, *edit, **details):
    return LAYER.edit(text, bracketed(text)[1], Edit(*edit, **details))


def on_one_line(tree, sentence):
    return " ".join(LAYER.write(tree, sentence).split())


@pytest.mark.parametrize(
    ("edit", "phrase"),
    [
        (("wrap", ("w6", "w2"), "", "NP"), "(VP saw (NP (NP the man) (PP with (NP a hat))))"),
        (("wrap", (VP,), "", "S"), "(S (VP saw (NP the man) (PP with (NP a hat))))"),
        (("wrap", ("w3", "w4"), "replace", "X"), "(VP saw the (X man with) (NP a hat))"),
        (("unwrap", (PP,)), "(VP saw (NP the man) with (NP a hat))"),
        (("attach", (PP, MAN)), "(VP saw (NP the man (PP with (NP a hat))))"),
        (("attach", (PP, "phrase:w0+w6")), "(VP saw (NP the man)) (PP with (NP a hat))"),
        (("attach", ("w3", PP)), "(VP saw (NP (XX the)) (PP man with (NP a hat)))"),
        (("set", (MAN,), "label", "NP-1"), "(VP saw (NP-1 the man) (PP with (NP a hat)))"),
        (("set", ("w1",), "tag", "VBD"), "(VP (VBD saw) (NP the man) (PP with (NP a hat)))"),
        (
            ("add-empty", (MAN,), "after", "0"),
            "(VP saw (NP the man) (-NONE- 0) (PP with (NP a hat)))",
        ),
    ],
)
def test_a_gesture_keeps_the_persons_layout(edit, phrase):
    assert edited(TEXT, *edit) == f"(S I {phrase})"


def test_the_usual_layout_is_indented_anew():
    tree, sentence = bracketed("(S we (VP gave up))")
    assert edited(LAYER.write(tree, sentence), "wrap", ("w2",), value="PRT").splitlines() == [
        "(S we",
        "  (VP gave",
        "    (PRT (XX up))))",
    ]


def test_selected_words_bring_the_empty_elements_of_their_phrases():
    text = "(S (VP was (VP cut (NP (-NONE- *)))) today)"
    assert edited(text, "wrap", ("w0", "w1"), value="X") == (
        "(S (X (VP was (VP cut (NP (-NONE- *))))) today)"
    )
    assert edited(text, "remove-empty", ("empty:w1",)) == "(S (VP was (VP (XX cut))) today)"


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (("wrap", ("w3", "w4"), "", "X"), "would cross `NP`"),
        (("wrap", ("w3",)), "needs a label"),
        (("wrap", ("w3",), "", "a)"), "neither a space nor a bracket"),
        (("attach", ("w0", PP)), "words keep their order"),
        (("attach", (VP, PP)), "inside itself"),
        (("attach", ("w0", "w1")), "only a phrase"),
        (("attach", ("w0",)), "two nodes"),
        (("unwrap", ("w0",)), "not a phrase"),
        (("unwrap", ("phrase:w0+w1",)), "no node"),
        (("remove-empty", ("w0",)), "token tools"),
        (("set", ("w0",), "tag", "-NONE-"), "this is a word"),
    ],
)
def test_a_refusal_says_why(edit, says):
    with pytest.raises(InputError, match=says):
        edited(TEXT, *edit)


def assert_sound(tree, sentence):
    assert not any(one.crosses(other) for one, other in combinations(tree.phrases, 2))
    assert LAYER.read(LAYER.write(tree, sentence), sentence).value == tree


@given(with_sentences(trees), st.data())
def test_any_gesture_is_refused_or_leaves_readable_text(pair, data):
    tree, sentence = pair
    ids = st.sampled_from([node.id for node in LAYER.graph(tree, sentence).nodes])
    one, other = data.draw(st.tuples(ids, ids))
    text = on_one_line(tree, sentence)
    for edit in [
        Edit("wrap", (one, other), "replace", "X"),
        Edit("wrap", (one, other), "replace", "TOP"),
        Edit("attach", (one, other)),
        Edit("unwrap", (one,)),
        Edit("add-empty", (one,), "before", "*"),
        Edit("add-empty", (one,), "after", "*"),
        Edit("remove-empty", (one,)),
    ]:
        new = text
        with suppress(InputError):
            new = LAYER.edit(text, sentence, edit)
        assert_sound(LAYER.read(new, sentence).require(), sentence)


def carried(text, change):
    tree, sentence = bracketed(text)
    found = change(sentence)
    halves = found if isinstance(found, tuple) else [found]
    results = [(LAYER.carry(tree, half), half.new) for half in halves]
    return [(on_one_line(each.value, new), *each.choices) for each, new in results]


def test_a_split_words_pieces_stand_where_it_stood():
    assert carried(
        "(S I (VP (MD cannot)))", lambda s: retokenising.split_token(s, 1, ["can", "not"])
    ) == [("(S I (VP (MD can) (MD not)))", "each piece of `cannot` has its tag")]


def test_joined_words_stand_where_the_first_did():
    assert carried("(S (NP (PRP I)) (VP 'm in))", lambda s: retokenising.join_tokens(s, 0, 1)) == [
        ("(S (NP (PRP I'm)) (VP (XX in)))", "`I'm` has the tag and the place of `I`")
    ]


def test_an_empty_element_goes_with_its_phrase_when_a_sentence_is_split():
    text = "(TOP (S go on) (S (NP (-NONE- *)) do it))"
    assert carried(text, lambda s: retokenising.split_sentence(s, 2)) == [
        ("(TOP (S go on))",),
        ("(TOP (S (NP (-NONE- *)) do it))",),
    ]


def test_joined_sentences_share_a_wrapper_but_no_index():
    half = bracketed("(TOP (S (NP-1 it all) fell (-NONE- *-1)))")
    joined = retokenising.join_sentences(half[1], half[1])
    assert on_one_line(LAYER.join(half, half, joined).value, joined) == (
        "(TOP (S (NP-1 it all) fell (-NONE- *-1)) (S (NP-2 it all) fell (-NONE- *-2)))"
    )


@given(with_sentences(trees))
def test_every_change_of_tokens_leaves_a_sound_tree(pair):
    tree, sentence = pair
    for change in changes(sentence) if " " not in "".join(sentence.words) else ():
        assert_sound(LAYER.carry(tree, change).value, change.new)
    joined = retokenising.join_sentences(sentence, sentence)
    assert_sound(LAYER.join(pair, pair, joined).value, joined)
