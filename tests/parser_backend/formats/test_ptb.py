import nltk
import pytest
from hypothesis import assume, given

from parser_backend.item import Annotation, Item
from parser_backend.layers.base import Edit
from parser_backend.layers.trees import LAYER
from tests.support.framebanks import read, write
from tests.support.structures import FRENCH, PENN, bracketed, trees, with_sentences

ROPE, BLAME = read(PENN)


def item_of(text, **details):
    tree, sentence = bracketed(text)
    return Item(sentence, (Annotation("trees", tree, **details),))


def values(items, layer="trees"):
    return [(item.sentence.words, item.annotation(layer).value) for item in items]


def test_empty_elements_are_no_words_and_come_back_with_the_layout():
    assert ROPE.sentence.words == ("The", "rope", "was", "cut", "(", "again", ")", ".")
    assert write([ROPE, BLAME], "ptb") == (PENN, {})


@pytest.mark.parametrize(
    "content",
    [
        PENN.replace("\n", " \r\n").encode("utf-8-sig"),
        PENN.replace("\n", "\n\n").encode("cp1252"),
        PENN.replace("    ", "\t").encode("utf-16"),
        "\n".join(line.strip() for line in PENN.splitlines()).encode(),
        f"*x* A notice *x*\n\n{PENN}".encode(),
        PENN.replace("(TOP", " (TOP").encode(),
    ],
    ids=["windows", "blank lines", "tabs", "no indentation", "notice", "stray space"],
)
def test_how_a_file_was_saved_makes_no_difference(content):
    assert values(read(content)) == values([ROPE, BLAME])


def test_an_edit_changes_only_its_own_line():
    [old] = ROPE.annotations
    text = LAYER.edit(old.text, ROPE.sentence, Edit("set", ("phrase:w5+w5",), "label", "ADVP"))
    edited = Annotation("trees", LAYER.read(text, ROPE.sentence).value, text)
    assert write([ROPE.with_annotation(edited), BLAME], "ptb")[0] == PENN.replace("-TMP", "")


def test_an_unfinished_prediction_is_marked_and_made_readable_for_other_tools():
    item = item_of("(NP a :--RRB-) (VBD left)", author="m", predicted=True)
    text, _ = write([item], "ptb")
    assert text == "# predicted_by = m\n(TOP (NP (XX a) (XX :--RRB-)) (VBD left))\n"
    assert (read(text)[0].annotations[0].author, read(text)[0].sentence.words[1]) == ("m", ":-)")


@given(with_sentences(trees))
def test_what_is_written_reads_back_here_and_in_nltk(pair):
    tree, sentence = pair
    assume(not tree.is_blank)
    text, _ = write([Item(sentence, (Annotation("trees", tree),))], "ptb")
    [item] = read(text, "ptb")
    whole = tree if tree.is_whole else tree.wrapped()
    assert (item.sentence.words, item.annotations[0].value) == (sentence.words, whole)
    theirs = nltk.Tree.fromstring(text)
    labels = [each.label() for each in theirs.subtrees(lambda each: each.height() > 2)]
    assert labels == [phrase.label for phrase in whole.phrases]


@pytest.mark.parametrize(
    ("sound", "broken", "line", "says"),
    [
        ("(. .) ))", "(. .) )", 1, "is never closed"),
        ("(. .) ))", "(. .) )))", 7, "never opened"),
        ("(NN rope) )", "(NN rope) )))", 7, "never opened"),
        ("(NP (-NONE- *-1) )", "(NP )", 5, "holds no word"),
        ("(. .) ))", "(. .) )) stray", 7, "`stray` is outside"),
    ],
)
def test_a_broken_tree_is_named_and_costs_no_other(sound, broken, line, says):
    problem, item = read(PENN.replace(sound, broken))
    assert (problem.place.line, item) == (line, BLAME)
    assert says in problem.message


@pytest.mark.parametrize("label", ["MWN", "MWN-SUJ", "N+"])
def test_multiword_constituents_are_read_as_expressions(label):
    text = FRENCH.replace("MWN", label)
    items = read(text)
    assert [value for _, value in values(items, "mwe")] == [(((1, 2, 3), "N"),), ()]
    assert write(items, "ptb") == (text, {})


def test_a_file_without_them_says_nothing_of_expressions():
    assert [annotation.layer for annotation in read("(NP (MWN x) (C+ y))")[0].annotations] == [
        "trees"
    ]


def test_propbanks_columns_hold_a_tree_but_no_empty_element():
    text, left_out = write([BLAME], "conll12")
    assert [line.split("\t")[3:6] for line in text.strip().splitlines()[1:]] == [
        ["Blame", "VB", "(TOP(S-IMP(VP*"],
        ["Zoë", "NNP", "(NP*))))"],
    ]
    assert left_out == {"empty elements": 1}
    assert values(read(text))[0][1] == BLAME.annotations[0].value.without_empty_elements()


def test_a_broken_tree_in_propbanks_columns_does_not_cost_the_roles():
    [item] = read("a\t0\t0\tGo\tVB\t(TOP(VP*)\tgo\tgo.01\t(V*)\n", "conll12")
    assert [annotation.layer for annotation in item.annotations] == ["frames"]
    assert "tree is passed over" in item.problems[0].message
