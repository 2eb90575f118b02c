from itertools import permutations

import pytest

from parser_backend.layers.base import Edit
from parser_backend.layers.ud import LAYER
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.support.treebanks import FERRY, GULLS, MUSSELS, as_conllu, violations


def edited(item, *edits):
    text = item.annotations[0].text
    for edit in edits:
        text = LAYER.edit(text, item.sentence, edit)
    return text


def changed_arcs(item, *edits):
    """HEAD, DEPREL and DEPS of each line that is new, by ID."""
    old = item.annotations[0].text.split("\n")
    lines = (line.split("\t") for line in edited(item, *edits).split("\n") if line not in old)
    return {cells[0]: " ".join(cells[6:9]) for cells in lines}


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (Edit("attach", ("w7", "w1")), {"8": "2 obl 2:obl:at"}),
        (Edit("attach", ("w7", "w1"), value="nmod"), {"8": "2 nmod 2:nmod"}),
        (Edit("set", ("w7",), "deprel", "obl:arg"), {"8": "5 obl:arg 5:obl:arg:at"}),
        (Edit("set", ("w7",), "head", "2"), {"8": "2 obl 2:obl:at"}),
        (Edit("attach", ("w7", "w5")), {"6": "5 obl 5:obl", "8": "6 case 6:case"}),
        (Edit("attach", ("w2", "root")), {"3": "0 root 0:root", "5": "3 aux 3:aux"}),
        (Edit("set", ("w2",), "deprel", "root"), {"3": "0 root 0:root", "5": "3 aux 3:aux"}),
        (Edit("attach", ("w4", "w0")), {"1": "0 root 0:root", "5": "1 dep 1:dep"}),
        (Edit("detach", ("w7",)), {"8": "_ _ _"}),
        (Edit("remove-edge", ("w4", "w7"), "arc"), {"8": "_ _ _"}),
        (Edit("attach-enhanced", ("w7", "w1"), value="nmod"), {"8": "5 obl 2:nmod|5:obl:at"}),
    ],
)
def test_an_arc_and_its_twin_change_together(edit, expected):
    assert changed_arcs(FERRY, edit) == expected


@pytest.mark.parametrize("item", [FERRY, MUSSELS, GULLS])
def test_any_attachment_leaves_a_valid_tree(item):
    nodes = ["root", *(f"w{n}" for n in range(len(item.sentence.words)))]
    for dependent, head in permutations(nodes, 2):
        if dependent != "root":
            value = LAYER.read(edited(item, Edit("attach", (dependent, head))), item.sentence).value
            assert LAYER.graph(value, item.sentence).decisions()[f"{dependent}.head"] == head
            assert violations(as_conllu(value, item.sentence)) == set()
            assert all((row.head == 0) == (row.deprel == "root") for row in value.words)


def test_a_detached_word_gets_its_twin_back():
    edits = Edit("detach", ("w0",)), Edit("attach", ("w0", "w8"), value="nsubj")
    assert changed_arcs(GULLS, *edits) == {}


def test_other_enhanced_edges_stay_until_removed():
    assert changed_arcs(GULLS, Edit("set", ("w0",), "deprel", "obj")) == {
        "1": "9 obj 3:nsubj|9:obj"
    }
    removal = Edit("remove-edge", ("w2", "w0"), "secondary")
    assert changed_arcs(GULLS, removal) == {"1": "9 nsubj 9:nsubj"}


def test_other_lines_stay_as_typed():
    text = "1  Birds  bird NOUN _ _ 2 nsubj _ _ \n\n2 sing sing VERB _ _ 0 root _ _\n"
    edit = Edit("set", ("w1",), "feats", "Tense=Pres|Mood=Ind")
    assert LAYER.edit(text, Sentence.from_forms(["Birds", "sing"]), edit) == (
        "1  Birds  bird NOUN _ _ 2 nsubj _ _ \n\n"
        "2\tsing\tsing\tVERB\t_\tMood=Ind|Tense=Pres\t0\troot\t_\t_\n"
    )


def test_an_enhanced_graph_starts_from_the_basic_tree():
    sentence = Sentence.from_forms(["Try", "it", "now"])
    text = "1 Try _ VERB _ _ 0 root _ _\n2 it _ PRON _ _ 1 obj _ _\n3 now _ ADV _ _ 1 advmod _ _"
    moved = LAYER.edit(text, sentence, Edit("attach", ("w2", "w1")))
    assert {row.deps for row in LAYER.read(moved, sentence).value.words} == {"_"}
    text = LAYER.edit(text, sentence, Edit("attach-enhanced", ("w2", "w1")))
    deps = [row.deps for row in LAYER.read(text, sentence).value.words]
    assert deps == ["0:root", "1:obj", "1:advmod|2:dep"]


def test_empty_nodes_are_renumbered_with_their_edges():
    addition = Edit("add-empty", ("w4",), value="also")
    assert changed_arcs(MUSSELS, addition) == {
        "4": "5 cc 5.2:cc",
        "5": "2 conj 5.2:nsubj",
        "5.1": "_ _ _",
        "5.2": "_ _ 2:conj:and",
        "6": "5 orphan 5.2:obj",
    }
    assert changed_arcs(MUSSELS, addition, Edit("remove-empty", ("empty:w4+1",))) == {}


def test_an_empty_node_may_open_the_sentence():
    edits = Edit("add-empty", ("root",)), Edit("set", ("empty:root+1",), "form", "Well")
    assert edited(FERRY, *edits).startswith("0.1\tWell\t")


def test_the_dependents_of_a_removed_empty_node_fall_back_on_their_basic_arcs():
    assert changed_arcs(MUSSELS, Edit("remove-empty", ("empty:w4+1",))) == {
        "4": "5 cc 5:cc",
        "5": "2 conj 2:conj",
        "6": "5 orphan 5:orphan",
    }


def test_a_cycle_can_be_mended_in_the_picture():
    sentence = Sentence.from_forms(["a", "b"])
    text = "1 a _ X _ _ 2 dep _ _\n2 b _ X _ _ 1 dep _ _"
    assert (
        LAYER.review(LAYER.edit(text, sentence, Edit("attach", ("w0", "root"))), sentence).problems
        == ()
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (Edit("set", ("w1",), "head", "3-4"), "range cannot be a head"),
        (Edit("attach", ("w1", "range:w2")), "range cannot be a head"),
        (Edit("attach", ("w1", "empty:w4+1")), "only in the enhanced graph"),
        (Edit("attach", ("w1", "w1")), "its own head"),
        (Edit("attach", ("root", "w1")), "root cannot be a dependent"),
        (Edit("attach", ("w1", "w40")), "no node `w40`"),
        (Edit("attach", ("w1",)), "two nodes"),
        (Edit("attach", ("w0", "w1"), value="a b"), "cannot be a label"),
        (Edit("set", ("w1",), "form", "x"), "token tools"),
        (Edit("set", ("w1",), "colour", "x"), "no column `colour`"),
        (Edit("remove-edge", ("w1", "w0"), "secondary"), "no such edge"),
        (Edit("remove-empty", ("w1",)), "not an empty node"),
        (Edit("twist", ("w1",)), "choose from attach"),
    ],
)
def test_refusals_give_the_cause(edit, message):
    with pytest.raises(InputError, match=message):
        edited(MUSSELS, edit)


def test_unreadable_text_is_not_edited():
    with pytest.raises(InputError, match="mend the text first"):
        LAYER.edit("1 The", FERRY.sentence, Edit("detach", ("w0",)))
