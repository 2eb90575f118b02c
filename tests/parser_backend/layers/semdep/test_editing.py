import pytest
from hypothesis import given

from parser_backend import retokenising
from parser_backend.layers.base import Conventions, Edit
from parser_backend.layers.semdep import LAYER
from parser_backend.problem import InputError, has_errors
from tests.support.framebanks import changes, sentence_of
from tests.support.structures import decisions, graphs, with_sentences

SENTENCE = sentence_of("gulls try to steal chips.")
TRY, STEAL = "try top ARG1: gulls ARG2: steal // control", "steal   ARG1: gulls  ARG2: chips."
TEXT = f"{TRY}\n{STEAL}"
VALUE = LAYER.read(TEXT, SENTENCE).require()


@pytest.mark.parametrize(
    ("edit", "lines"),
    [
        (Edit("attach", ("w0", "w2"), value="x"), [TRY, STEAL, "to x: gulls"]),
        (Edit("attach", ("w0", "w2")), [TRY, STEAL, "to dep: gulls"]),
        (Edit("attach", ("w0", "w1"), value="x"), [TRY.replace("ARG1", "x"), STEAL]),
        (Edit("attach", ("w0", "w1"), "replace"), [TRY, "steal ARG2: chips."]),
        (Edit("attach", ("w2", "root")), [TRY, STEAL, "to top"]),
        (Edit("detach", ("w0",)), ["try top ARG2: steal // control", "steal ARG2: chips."]),
        (Edit("remove-edge", ("w3", "w4")), [TRY, "steal ARG1: gulls"]),
        (Edit("remove-edge", ("root", "w1")), [TRY.replace(" top", ""), STEAL]),
        (Edit("set", ("w4",), "sense", "n x"), [TRY, STEAL, "chips. sense=n␣x"]),
        (Edit("set", ("w1",), "unattached", "yes"), ["try unattached // control", STEAL]),
    ],
)
def test_an_edit_rewrites_only_its_own_lines(edit, lines):
    assert LAYER.edit(TEXT, SENTENCE, edit).splitlines() == lines


def test_an_arc_ends_being_unattached():
    edit = Edit("attach", ("w0", "w1"), value="x")
    assert LAYER.edit("gulls unattached\ntry unattached", SENTENCE, edit) == "try x: gulls"


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (Edit("attach", ("w0", "w0")), "its own head"),
        (Edit("attach", ("root", "w0")), "no word `root`"),
        (Edit("attach", ("w0", "w9")), "no word `w9`"),
        (Edit("attach", ("w0",)), "two nodes"),
        (Edit("remove-edge", ("w0", "w1")), "no edge from `w0` to `w1`"),
        (Edit("set", ("w0",), "colour", "red"), "colour"),
        (Edit("twist", ("w0",)), "twist"),
    ],
)
def test_a_refusal_says_why(edit, says):
    with pytest.raises(InputError, match=says):
        LAYER.edit(TEXT, SENTENCE, edit)


def test_an_arc_stands_while_either_of_its_slots_does():
    slots = decisions(LAYER, VALUE, SENTENCE).keys() - {"w0.label:w1", "w4.head:w3"}
    kept = LAYER.without(VALUE, SENTENCE, slots)
    assert LAYER.write(kept, SENTENCE) == "try ARG1: gulls\nsteal ARG2: chips."


def carried(change):
    result = LAYER.carry(VALUE, change)
    return LAYER.write(result.value, change.new).splitlines(), list(result.choices)


def test_a_split_word_lives_on_in_its_piece_with_letters():
    lines, choices = carried(retokenising.split_token(SENTENCE, 4, ["chips", "."]))
    assert lines[1] == "steal ARG1: gulls ARG2: chips"
    assert choices == ["`chips` has the annotation of `chips.`"]


def test_joined_words_pool_their_arcs_and_what_is_lost_is_listed():
    lines, choices = carried(retokenising.join_tokens(SENTENCE, 1, 3))
    assert lines == ["trytosteal top ARG1: gulls ARG2: chips."]
    assert choices == ["the arc `ARG2` from `try` to `steal` is gone"]


def test_a_split_sentence_lists_the_arcs_that_it_cuts():
    first, second = map(carried, retokenising.split_sentence(SENTENCE, 2))
    assert (first[0], second[0]) == (["try top ARG1: gulls"], ["steal ARG2: chips."])
    assert len(first[1]) == len(second[1]) == 2


def test_joined_sentences_keep_their_tops():
    joined = retokenising.join_sentences(SENTENCE, SENTENCE)
    value = LAYER.join((VALUE, SENTENCE), (VALUE, SENTENCE), joined).value
    assert value.tops == [1, 6]
    assert LAYER.write(value, joined).endswith("steal~2 ARG1: gulls~2 ARG2: chips.~2")


@given(with_sentences(graphs))
def test_every_change_of_tokens_leaves_a_sound_graph(pair):
    value, sentence = pair
    for change in changes(sentence) if " " not in "".join(sentence.words) else ():
        new = LAYER.carry(value, change).value
        assert LAYER.read(LAYER.write(new, change.new), change.new).value == new
        assert not has_errors(LAYER.check(new, change.new, Conventions()))
