from dataclasses import replace

import pytest

from parser_backend.item import Annotation
from parser_backend.layers.ud.value import Row
from tests.support.framebanks import read, write
from tests.support.spans import entries_in
from tests.support.treebanks import FERRY

CONLL_X = """\
1 Gulls gull N NNS pl|nom 2 SBJ 2 SBJ
2 fly fly V VBP tense=pres|num=pl|num=du 0 ROOT 0 ROOT
3 . . Punc Punc _ 0 ROOT 2 P

1 # _ SYM SYM _ 0 ROOT _ _

""".replace(" ", "\t")


def only(*columns):
    rows = (line.split("\t") for line in CONLL_X.split("\n"))
    return "\n".join("\t".join(row[n] for n in columns) if row[0] else "" for row in rows)


LAYOUTS = {
    "CoNLL-X": CONLL_X,
    "no projective heads": CONLL_X.replace("\t2\tSBJ\n", "\t_\t_\n")
    .replace("ROOT\t0\tROOT", "ROOT\t_\t_")
    .replace("\t2\tP", "\t_\t_"),
    "eight columns": only(*range(8)),
    "a parser's input": only(*range(6)),
    "Malt-TAB": only(1, 4, 6, 7),
    "unlabelled": only(1, 4, 6),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("old", "new"), [("", ""), ("\n", " \r\n"), ("\t", "  ")])
def test_each_layout_is_detected_and_comes_back(layout, old, new):
    name, items, problems = entries_in(LAYOUTS[layout].replace(old, new))
    assert (name, problems) == ("conll-x", [])
    assert [item.sentence.text for item in items] == ["Gulls fly .", "#"]
    assert write(items, "conll-x") == (LAYOUTS[layout], {})


def test_the_columns_are_those_of_a_ud_tree_but_for_projective_heads():
    assert read(CONLL_X)[0].annotation("ud").value.words[:2] == (
        Row("gull", "N", "NNS", "pl|nom", 2, "SBJ"),
        Row("fly", "V", "VBP", "num=du,pl|tense=pres", 0, "ROOT"),
    )


def test_words_and_tags_are_read_when_the_format_is_named():
    items = read(only(1, 4), "conll-x")
    assert [row.xpos for row in items[0].annotation("ud").value.words] == ["NNS", "VBP", "Punc"]


def edited(item, **cells):
    value = item.annotation("ud").value
    words = (value.words[0]._replace(**cells), *value.words[1:])
    return item.with_annotation(Annotation("ud", replace(value, words=words)))


def test_a_changed_tree_loses_its_projective_heads_and_says_so():
    text, left_out = write([edited(read(CONLL_X)[0], head=3)], "conll-x")
    assert text.startswith("1\tGulls\tgull\tN\tNNS\tpl|nom\t3\tSBJ\t_\t_\n")
    assert left_out == {"projective heads of changed trees": 1}


def test_a_lemma_in_any_sentence_widens_malt_tab():
    first, second = read(LAYOUTS["Malt-TAB"])
    again = read(write([first, edited(second, lemma="hash")], "conll-x")[0], "conll-x")
    assert again[0].annotations == first.annotations
    assert again[1].annotation("ud").value.words[0].lemma == "hash"


def test_a_ud_tree_is_written_in_ten_columns():
    text, _ = write([FERRY], "conll-x")
    rows = [line.split("\t") for line in text.strip().split("\n")]
    assert [(row[1], int(row[6]), row[8:]) for row in rows] == [
        (form, word.head, ["_", "_"])
        for form, word in zip(FERRY.sentence.words, FERRY.annotations[0].value.words, strict=True)
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\t0\tROOT\t0", "\tx\tROOT\t0", "not a head"),
        ("\tVBP", "", "9 columns"),
        ("2\tfly", "5\tfly", "word 2"),
    ],
)
def test_a_bad_row_costs_only_its_sentence(old, new, cause):
    problem, item = read(CONLL_X.replace(old, new), "conll-x")
    assert (problem.place.line, cause in problem.message, item.sentence.text) == (2, True, "#")
