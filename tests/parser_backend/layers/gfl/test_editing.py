import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend import Sentence, get_layer
from parser_backend.layers.base import Edit
from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.editing import ACTIONS
from parser_backend.layers.gfl.tree import from_tree
from parser_backend.problem import InputError, has_errors
from tests.parser_backend.layers.gfl.examples import LETTERS, analyses, meaning, sentence, trees


def edited(text, gesture, words=LETTERS, value=""):
    """A gesture is `action/key` and its nodes. Words go by their forms, and `;` breaks lines."""
    command, *names = gesture.split()
    action, _, key = command.partition("/")
    nodes = tuple(f"w{words.words.index(n)}" if n in words.words else n for n in names)
    result = LAYER.edit(text.replace(" ; ", "\n"), words, Edit(action, nodes, key, value))
    return result.replace("\n", " ; ")


@pytest.mark.parametrize(
    ("before", "gesture", "after"),
    [
        ("", "attach a b", "a > b"),
        ("a b c", "attach a b", "a > b c"),
        ("a>b  // sure ; c  >  d", "attach e d", "a>b  // sure ; c  >  d < e"),
        ("a > b ; c > d", "attach b d", "a > b > d ; c > d"),
        ("a > b < c", "attach b d", "(a > b < c) > d"),
        ("{a b} > c > d // hm", "attach a d", "b > c > d // hm ; a > d"),
        ("a > b", "attach a b", "a > b"),
        ("a > b** < c", "attach b a", "a** < b < c"),
        ("a** < b < c < d", "attach b d", "a** < d ; (b < c) > d"),
        ("[a b] c", "attach c b", "[a b] < c"),
        ("$x :: {a c} :: b ; $x > d", "attach b e", "$x :: {a c} :: b ; $x > e ; d"),
        ("$x :: {a c d} :: b", "attach d c", "$x :: {a c} :: b ; c < d"),
        ("(a b c) > d", "attach a b", "(a b c) > d ; a > b"),
        ("(a b c) > d", "attach a e", "(b c) > d ; a > e"),
        ("a > (b > c) > d", "detach b", "a > c > d ; b"),
        ("a** < (b > c)", "detach c", "a** ; b > c"),
        ("(a b c)", "detach b", "(a c) ; b"),
        ("a > b", "root b", "a > b**"),
        ("a > b**", "root b", "a > b"),
        ("a > b**", "root a", "b** ; a**"),
        ("$x :: {a c} :: b", "root b", "$x** :: {a c} :: b"),
        ("a > b** < c < d", "multiword b c", "a > [b c]** < d"),
        ("a = c ; b = c", "multiword a b", "[a b] = c"),
        ("a > [b c] > d", "multiword b", "a > b > d ; c"),
        ("{a b} > c > d**", "fudge a b c", "(a b c) > d**"),
        ("", "fudge root a b", "(** a b)"),
        ("(a b c) > d", "fudge a b", "((a b) c) > d"),
        ("((a b) c) > d", "fudge fudge:w0+w1", "(a b c) > d"),
        ("(a > b* c) > d", "fudge fudge:w1+w2", "(a > b) > d ; c"),
        ("(a b* c > d)", "top d", "(a b (c > d)*)"),
        ("(a b*)", "top b", "(a b)"),
        ("a > b", "anaphora a c", "a > b ; a = c"),
        ("a > b ; c = a = d", "anaphora a c", "a > b ; a = d ; c"),
        ("{a b} > c < (d > e)", "omit a e", "b > c ; d"),
        ("[a b c] > d", "omit b", "[a c] > d"),
        ("a // why", "omit a", "// why"),
        ("$x :: {a c} :: {b}", "omit b", "$x :: {a c}"),
        ("$x :: {a c} :: b ; $x > d", "coordination coordination:w1", "a > d ; b c"),
        ("a > b ; a > c", "remove-edge/arc c a", "a > b ; c"),
        ("a > b ; a = b", "remove-edge/link a b", "a > b"),
        ("(a b* c)", "remove-edge/top fudge:w0+w1+w2 b", "(a c) ; b"),
        ("$x :: {a c d} :: b", "remove-edge/conjunct coordination:w1 d", "$x :: {a c} :: b ; d"),
        ("a > b\r\nc > d", "attach e a", "a > b\r ; c > d\r ; a < e"),
        ("a ; % ID 2 ; x", "anaphora b c", "a ; b = c ; % ID 2 ; x"),
        (
            "// top ; c < d ; $k :: {e g} :: f // list ; a > c",
            "tidy",
            "// top ; a > c < d ; $k :: {e g} :: {f}  // list",
        ),
    ],
)
def test_gestures(before, gesture, after):
    assert edited(before, gesture) == after


@pytest.mark.parametrize(
    ("words", "chosen", "value", "after"),
    [
        ("tea and cake", "tea and cake", "", "$a :: {tea cake} :: {and}"),
        ("tea and cake", "tea cake", "", "$a :: {tea cake} :: {and}"),
        ("thee en koek", "thee en koek", "", "$a :: {thee koek} :: {en}"),
        ("red green blue", "red green blue", "", "$a :: {red green blue}"),
        ("tea versus cake", "tea cake", "w1", "$a :: {tea cake} :: {versus}"),
    ],
)
def test_coordinators_are_picked_or_named(words, chosen, value, after):
    assert edited("", f"coordination {chosen}", sentence(words), value=value) == after


def test_a_new_coordination_takes_the_place_of_its_highest_part():
    words = sentence("we want tea and hot cake")
    after = edited("we > want** < tea < and < (hot > cake)", "coordination tea and cake", words)
    assert meaning(after, words) == meaning(
        "we > want** < $a ; $a :: {tea hot > cake} :: and", words
    )


REFUSALS = {
    "mend line 1": ("a >", "attach a b"),
    "no GFL action `wave`": ("", "wave a"),
    "takes two nodes": ("", "attach a"),
    "choose the nodes": ("", "root"),
    "no node `w99`": ("", "attach a w99"),
    "its own head": ("[a b]", "attach a b"),
    "the root cannot": ("", "attach root a"),
    "its own parts": ("(a b)", "attach fudge:w0+w1 a"),
    "no head": ("a", "detach a"),
    "two or more": ("a", "multiword a"),
    "only a member": ("a", "top a"),
    "no tree fits": ("(a b) a > b", "top a"),
    "never the root": ("a", "anaphora a root"),
    "no such edge": ("a b", "remove-edge a b"),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_senseless_gestures_are_refused(message):
    with pytest.raises(InputError, match=message):
        edited(*REFUSALS[message])


@settings(max_examples=300)
@given(analyses(7, most_arcs=3) | trees(7).map(from_tree), st.data())
def test_gestures_keep_annotations_readable_possible_and_commented(analysis, data):
    text = f"// first\n{LAYER.write(analysis, LETTERS)} // last"
    ids = sorted({*(n.id for n in LAYER.graph(analysis, LETTERS).nodes), "w0", "w3", "w6"})
    nodes = data.draw(st.permutations(ids))[: data.draw(st.sampled_from([2, 1, 2, 3]))]
    action = data.draw(st.sampled_from(ACTIONS))
    try:
        after = LAYER.edit(text, LETTERS, Edit(action, tuple(nodes)))
    except InputError:
        return
    reading = LAYER.review(after, LETTERS)
    assert reading.value is not None
    assert has_errors(LAYER.review(text, LETTERS).problems) or not reading.problems
    assert sorted(re.findall("// [a-z]+", after)) == ["// first", "// last"]
    assert not re.search(r"\(\)|\{\}|\([a-g]\)", after)
    if action != "omit":
        assert {n for x in analysis.lexicals for n in x.words} <= {
            n for x in reading.value.lexicals for n in x.words
        }


@pytest.mark.parametrize("before", ["", "a > b"])
@pytest.mark.parametrize(("action", "added"), [("multiword", "[c d]"), ("fudge", "(c d)")])
def test_a_group_of_words_that_were_not_mentioned_gets_a_line(before, action, added):
    layer, sentence = get_layer("gfl"), Sentence.from_forms("abcd")
    assert layer.edit(before, sentence, Edit(action, ("w2", "w3"))) == f"{before}\n{added}".strip()
