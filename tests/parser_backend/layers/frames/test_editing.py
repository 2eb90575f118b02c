import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.layers.base import Edit
from parser_backend.layers.frames import LAYER
from parser_backend.problem import InputError
from tests.support.framebanks import KNOWING, ODD_NAMES, annotated, sentence_of, value_of

pytestmark = pytest.mark.usefixtures("bundle")

SENTENCE = sentence_of("Ana bought the figs and picked the nuts up here")
TEXT = """\
// checked
bought  =  Trading buy.v  // or Crediting?
    Buyer:  Ana  // really
    Place: here
"""
BOUGHT = "frame:w1"


def edited(action, *nodes, key="", value="", text=TEXT):
    return LAYER.edit(text, SENTENCE, Edit(action, nodes, key, value), KNOWING)


def test_a_new_instance_gets_its_unit_and_its_place():
    assert edited("add", "w8", "w5", value="Trading") == TEXT + "picked + up = Trading pick up.v\n"
    assert edited("add", "w0", value="Person") == "Ana = Person\n" + TEXT
    assert edited("add", "w1", value="buy.01", text="") == "bought = buy.01 buy"


def test_changing_the_frame_keeps_the_roles_that_still_apply_and_all_comments():
    assert edited("set", BOUGHT, key="frame", value="Crediting") == (
        "// checked\nbought  =  Crediting buy.v  // or Crediting?\n    // really\n    Place: here\n"
    )


def test_an_unknown_frame_keeps_every_role():
    assert edited("set", BOUGHT, key="frame", value="Own") == TEXT.replace("Trading", "Own")


@pytest.mark.parametrize(
    ("edit", "before", "after"),
    [
        (("set", (), "unit", "buy.n"), "buy.v", "buy.n"),
        (("set", (), "unit", ""), " buy.v", ""),
        (("target", ("w5", "w8")), "bought  =  Trading buy.v", "picked + up  =  Trading pick up.v"),
        (("fill", ("w2", "w3"), "Goods"), "    Place", "    Goods: the~1 figs\n    Place"),
        (("fill", ("w3",), "Buyer"), "Ana", "figs"),
        (("fill", ("span:w0-w0", "w3")), "Ana", "figs"),
        (("extend", ("w3",), "Buyer"), "Ana", "Ana + figs"),
        (("extend", ("w8",), "Place"), "here", "up here"),
        (("repeat", ("w8",), "Place"), "    Place", "    Place: up\n    Place"),
        (("null", (), "Buyer", "CNI"), "Ana", "CNI"),
        (("null", (), "Goods", "DNI"), "here\n", "here\n    Goods: DNI\n"),
        (("relabel", ("span:w0-w0",), "", "Goods"), "Buyer", "Goods"),
        (("remove", (), "Place"), "    Place: here\n", ""),
        (("remove", ("span:w0-w0",)), "Buyer:  Ana  ", ""),
    ],
)
def test_an_edit_changes_only_its_part_of_the_text(edit, before, after):
    action, nodes, *rest = edit
    gesture = Edit(action, (BOUGHT, *nodes), *rest)
    assert LAYER.edit(TEXT, SENTENCE, gesture, KNOWING) == TEXT.replace(before, after)


def test_a_relabelled_element_takes_the_place_of_a_null():
    text = "bought = Trading\n  Buyer: figs\n  Goods: DNI"
    result = edited("relabel", BOUGHT, key="Buyer", value="Goods", text=text)
    assert result == "bought = Trading\n  Goods: figs"


def test_deleting_keeps_comments():
    assert edited("delete", BOUGHT) == "// checked\n// or Crediting?\n    // really\n"


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (Edit("add", ("w1",), value="Trading"), "already evokes"),
        (Edit("add", ("w1",)), "name a frame"),
        (Edit("add", ("w99",), value="A"), "no word 100"),
        (Edit("fill", (BOUGHT,), "Goods"), "choose some words"),
        (Edit("fill", (BOUGHT, "w0")), "name a role"),
        (Edit("fill", ("frame:w7", "w0"), "Goods"), "one of the sentence's frames"),
        (Edit("null", (BOUGHT,), "Goods", "XNI"), "choose from DNI"),
        (Edit("remove", (BOUGHT,), "Goods"), "has no `Goods` yet"),
        (Edit("remove", (BOUGHT, "span:w3-w3")), "no longer has"),
        (Edit("attach", ()), "no edit `attach`"),
    ],
)
def test_a_refusal_says_why(edit, says):
    with pytest.raises(InputError, match=says):
        LAYER.edit(TEXT, SENTENCE, edit)


def test_a_broken_text_is_not_edited():
    with pytest.raises(InputError, match="mend the text first"):
        edited("add", "w0", value="A", text="bought =")


@settings(max_examples=40)
@given(annotated(), ODD_NAMES.filter(lambda name: name == name.strip()), st.integers(0, 7))
def test_filling_a_role_changes_nothing_else(pair, role, word):
    sentence, value = pair
    word %= len(sentence.words)
    for place, node in enumerate(LAYER.graph(value, sentence).nodes[: len(value.instances)]):
        edit = Edit("fill", (node.id, f"w{word}"), role)
        new = value_of(LAYER.edit(LAYER.write(value, sentence), sentence, edit), sentence).instances
        old = value.instances
        assert new[:place] + new[place + 1 :] == old[:place] + old[place + 1 :]
        others = {(e.role, e.words) for e in old[place].elements if e.role != role}
        assert {(e.role, e.words) for e in new[place].elements} == {*others, (role, (word,))}
