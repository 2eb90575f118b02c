import pytest

from parser_backend import InputError, get_layer, retokenising
from parser_backend.layers.base import Edit
from parser_backend.retokenising import Retokenisation
from tests.support.spans import groups, sentence_of, value_of

SENTENCE = sentence_of("Ana left New York City today")


def edited(layer, text, action, nodes, value=""):
    edit = Edit(action, tuple(nodes.split()), "label", value)
    return get_layer(layer).edit(text, SENTENCE, edit)


@pytest.mark.parametrize(
    ("edit", "line"),
    [
        (("set", "span:w2+w3", "ORG"), "New York = ORG  // sure?"),
        (("extend", "span:w2+w3 w4"), "New York City = LOC  // sure?"),
        (("shrink", "span:w2+w3 w2"), "York = LOC  // sure?"),
        (("move", "span:w2+w3 w4 w3"), "York City = LOC  // sure?"),
        (("add", "w3 w4", "ORG"), "York City = ORG  // sure?"),
        (("delete", "w3"), "// sure?"),
    ],
)
def test_a_gesture_changes_one_line_and_keeps_its_comment(edit, line):
    text = "Ana   =  PER\nNew York = LOC  // sure?"
    assert edited("entities", text, *edit) == f"Ana   =  PER\n{line}"


def test_spans_of_an_own_scheme_nest_and_a_sentence_has_one_label():
    assert (
        edited("own-x", "New York = a", "add", "w2 w3 w4", "b") == "New York = a\nNew York City = b"
    )
    assert edited("own-x", "= a", "add", "", "b") == "= b"


@pytest.mark.parametrize(
    ("edit", "text"),
    [
        (("add", "w3 w4", "strong"), "Ana left New_York_City today"),
        (("add", "w3 w4", "weak"), "Ana left New_York~City today"),
        (("add", "w1 w5", "VID"), "Ana left_ New_York City _today|VID"),
        (("set", "span:w2+w3", "weak"), "Ana left New~York City today"),
        (("delete", "span:w2+w3"), "Ana left New York City today"),
    ],
)
def test_selecting_words_makes_the_links_that_typing_would(edit, text):
    assert edited("mwe", "Ana left New_York City today  // hm", *edit) == f"{text}  // hm"


@pytest.mark.parametrize(
    ("layer", "text", "edit", "cause"),
    [
        ("mwe", "", ("add", "w1", "strong"), "two or more"),
        ("mwe", "Ana left New_York_City today", ("add", "w2 w3", "weak"), "already"),
        ("entities", "", ("add", "", "PER"), "choose some words"),
        ("entities", "", ("add", "w9", "PER"), "no word or span `w9`"),
        ("entities", "", ("add", "w0", " "), "name a label"),
        ("entities", "Ana = PER", ("shrink", "span:w0 w0"), "delete it instead"),
        ("entities", "Bob = PER", ("add", "w0", "PER"), "mend the text first"),
    ],
)
def test_a_refusal_says_why(layer, text, edit, cause):
    with pytest.raises(InputError, match=cause):
        edited(layer, text, *edit)


def test_spans_follow_a_split_word_and_keep_their_comments():
    images = ((0,), (1,), (2,), (3, 4), (5,), (6,))
    change = Retokenisation(SENTENCE, sentence_of("Ana left New Yo rk City today"), images)
    for layer, text, carried in [
        ("entities", "New York = LOC // sure", "New Yo rk = LOC  // sure"),
        ("mwe", "Ana left New_York~City today // sure", "Ana left New_Yo_rk~City today  // sure"),
    ]:
        result = get_layer(layer).carry(value_of(layer, text, SENTENCE), change, text)
        assert (result.text, result.choices) == (carried, ())


def test_a_split_sentence_tells_what_it_cost_and_a_join_shifts_the_second_half():
    first, second = retokenising.split_sentence(SENTENCE, 3)
    lost = get_layer("mwe").carry(groups("23 strong"), first)
    assert (lost.value, len(lost.choices)) == ((), 1)
    kept = get_layer("entities").carry(groups("234 LOC"), second)
    assert (kept.value, len(kept.choices)) == (groups("01 LOC"), 1)
    halves = (groups("0 PER"), first.new), (kept.value, second.new)
    assert get_layer("entities").join(*halves, SENTENCE).value == groups("0 PER", "34 LOC")
