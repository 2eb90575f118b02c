import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend import retokenising
from parser_backend.item import Annotation, Item
from tests.support.framebanks import annotated, changed, item_of, notation_of, read, write

PROPBANK = """\
notes.xml 1 0 Figs NNS (TOP(S(NP*) - - (ARG1*) (ARG1*)
notes.xml 1 1 that WDT (SBAR* - - (R-ARG1*) *
notes.xml 1 2 fell VBD (VP*)) fall fall.01 (V*) *
notes.xml 1 3 seem VBP (VP* - - * *
notes.xml 1 4 picked VBN (VP* pick pick_up.04 * (V*)
notes.xml 1 5 all DT (NP*) - - * (C-ARG1*)
notes.xml 1 6 up RP (PRT*))))) - - * (C-V*)

notes.xml 2 0 Olé UH (TOP*) - -

""".replace(" ", "\t")
NOTATION = """\
fell = fall.01 fall
  ARG1: Figs
  R-ARG1: that
picked + up = pick_up.04 pick
  ARG1: Figs + all"""
SHARED_TASK = """\
#begin document (nw/a); part 000
nw/a 0 0 Ana NNP (TOP(S(NP*) - - - Bo (PERSON) (ARG0*) (4)
nw/a 0 1 sang VBD (VP*))) sing 01 2 Bo * (V*) -

#end document
"""
FIGS, OLE = read(PROPBANK)


def test_continued_arguments_are_pieces_and_references_are_roles():
    assert (FIGS.sentence.id, notation_of(FIGS), notation_of(OLE)) == ("notes.xml:1", NOTATION, "")
    assert write([FIGS, OLE], "conll12") == (PROPBANK, {})


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(PROPBANK.encode()),
        PROPBANK.replace("\n", " \r\n").encode("utf-8-sig"),
        PROPBANK.replace("\t", "   ").encode("cp1252"),
        PROPBANK.replace("\n\n", "\n").encode(),
        PROPBANK.replace("\n", "\n\n").encode(),
    ],
    ids=["gzip", "windows", "spaces", "no blank lines", "extra blank lines"],
)
def test_how_a_file_was_saved_makes_no_difference(content):
    assert write(read(content), "conll12")[0] == PROPBANK


def test_an_edit_keeps_the_tags_and_the_tree():
    edited = item_of(FIGS.sentence, NOTATION.replace("  R-ARG1: that\n", ""))
    edited = edited.with_annotation(FIGS.annotation("trees"))
    assert write([edited, OLE], "conll12") == (PROPBANK.replace("(R-ARG1*)", "*"), {})


def test_retokenising_keeps_the_other_words_tags():
    item = changed(FIGS, retokenising.split_token(FIGS.sentence, 0, ["Fig", "s"]))
    text, left_out = write([item], "conll12")
    assert [line.split()[3:] for line in text.splitlines()[1:4]] == [
        ["Fig", "XX", "(TOP*", "-", "-", "(ARG1*", "(ARG1*"],
        ["s", "XX", "*", "-", "-", "*)", "*)"],
        ["that", "WDT", "*", "-", "-", "(R-ARG1*)", "*"],
    ]
    assert sorted(left_out.values()) == [1, 1]


def test_the_shared_tasks_layout_is_kept_through_an_edit():
    (item,) = read(SHARED_TASK)
    assert notation_of(item) == "sang = sing.01 sing\n  ARG0: Ana"
    edited = item_of(item.sentence, "sang = sing.02 sing\n  ARG1: Ana")
    for layer in ("trees", "coref"):
        edited = edited.with_annotation(item.annotation(layer))
    text, _ = write([edited], "conll12")
    assert text.replace("\t", " ") == SHARED_TASK.replace("ARG0", "ARG1").replace(" 01 ", " 02 ")


def test_a_prediction_is_marked_and_what_does_not_fit_is_counted():
    text = "sang = Song\nsang = sing.01\n ARG0: # Ana[:1]\n ARG1: Ana\n ARG2: DNI\nsang = sing.02"
    written, left_out = write([item_of("# Ana sang", text, author="m", predicted=True)], "conll12")
    assert (
        read(written)[0].annotations
        == item_of(
            "# Ana sang", "sang = sing.01\n ARG0: # Ana", author="m", predicted=True
        ).annotations
    )
    assert left_out == {
        "FrameNet frames": 1,
        "further rolesets of one word": 1,
        "cuts through words": 1,
        "elements that overlap others": 1,
        "null instantiations": 1,
    }


@pytest.mark.parametrize(
    ("sound", "broken", "line", "says"),
    [
        ("(R-ARG1*)", "(R-ARG1*", 2, "is never closed"),
        ("(C-V*)", "*)", 7, "never opened"),
        ("(C-V*)", "C-V", 7, "should look like"),
        ("\t(C-V*)", "", 7, "has 9 columns, where 10"),
        ("fall\tfall.01", "-\t-", 1, "as many rolesets (1) as columns of roles (2)"),
    ],
)
def test_a_broken_sentence_costs_no_other(sound, broken, line, says):
    problem, item = read(PROPBANK.replace(sound, broken))
    assert (problem.place.line, item) == (line, OLE)
    assert says in problem.message


def test_a_piece_that_continues_nothing_is_reported_and_kept():
    text = PROPBANK.replace("C-ARG1", "C-ARG2")
    items = read(text)
    assert "`C-ARG2` continues nothing" in items[0].problems[0].message
    assert write(items, "conll12")[0] == text


@settings(max_examples=50)
@given(annotated(st.just("be.01"), st.sampled_from(["ARG0", "R-ARG0"]), st.just("be")))
def test_what_is_written_reads_back_unless_it_is_counted(pair):
    sentence, value = pair
    text, left_out = write([Item(sentence, (Annotation("frames", value),))], "conll12")
    (item,) = read(text)
    assert item.sentence.words == sentence.words
    assert (set(item.annotations[0].value.instances) == set(value.instances)) or left_out
