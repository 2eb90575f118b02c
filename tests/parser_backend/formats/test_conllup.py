from dataclasses import replace

import pytest

from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.losses import write_items
from parser_backend.item import Annotation
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, has_errors
from parser_backend.sentence import Sentence
from tests.support.framebanks import read, write
from tests.support.spans import entries_in, groups
from tests.support.treebanks import HARBOUR


def tabbed(text):
    lines = (
        line if line.startswith("# ") else line.replace(" ", "\t") for line in text.split("\n")
    )
    return "\n".join(lines)


WIDE = tabbed("""\
# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC RELDI:NE UP:PRED
# sent_id = 1
# text = Mira zum Kai
1 Mira Mira PROPN _ _ 0 root 0:root _ S-per _
1.1 geht gehen VERB _ _ _ _ 1:dep _ _ go.02
2-3 zum _ _ _ _ _ _ _ _ _ a|b
2 zu zu ADP _ _ 4 case 4:case _ O _
3 dem der DET _ _ 4 det 4:det _ O _
4 Kai Kai NOUN _ _ 1 nmod 1:nmod _ S-loc quay.01

""")
NARROW = tabbed("""\
# global.columns = ID FORM UPOS HEAD DEPREL PARSEME:MWE
# source_sent_id = . . a-7
# text = Give up!
1 Give VERB 0 root 1:VPC.full
2 up ADP 1 compound:prt 1
3 ! PUNCT 1 punct *

""")
UNNUMBERED = tabbed("""\
# global.columns = FORM XPOS SEM:NE CHUNK
#Oslo HT B-LOC B-NP
#\tSYM O O

Rain NN O B-NP

""")


@pytest.mark.parametrize("text", [WIDE, NARROW, UNNUMBERED], ids=["wide", "narrow", "no ids"])
@pytest.mark.parametrize("line_break", ["\n", "\r\n", " \n"])
def test_any_columns_are_read_without_errors_and_come_back(text, line_break):
    name, items, problems = entries_in(text.replace("\n", line_break))
    assert (name, problems) == ("conllup", [])
    assert write(items, "conllup") == (text, {})
    assert write(read(write(items, "jsonl")[0]), "conllup") == (text, {})
    for item in items:
        tree = get_layer("ud").write(item.annotation("ud").value, item.sentence)
        assert not has_errors(get_layer("ud").review(tree, item.sentence).problems)


def test_entities_and_expressions_become_layers():
    [wide], [narrow], [first, second] = read(WIDE), read(NARROW), read(UNNUMBERED)
    assert wide.annotation("entities").value == groups("0 per", "3 loc")
    assert (narrow.sentence.id, narrow.annotation("mwe").value) == ("a-7", groups("01 VPC.full"))
    assert (first.sentence.words, second.annotation("entities").value) == (("#Oslo", "#"), ())


def test_an_edit_changes_its_own_column_and_a_newly_filled_one_is_added():
    item = read(UNNUMBERED)[1]
    tree = item.annotation("ud").value
    tree = replace(tree, words=(tree.words[0]._replace(lemma="rain"),))
    item = item.with_annotation(Annotation("ud", tree))
    item = item.with_annotation(Annotation("entities", groups("0 ORG")))
    assert write([item], "conllup")[0] == tabbed(
        "# global.columns = FORM XPOS SEM:NE CHUNK LEMMA\nRain NN B-ORG B-NP rain\n\n"
    )


def test_further_cells_stay_with_the_words_that_retokenising_keeps():
    [item, _] = read(UNNUMBERED)
    tokens = Sentence.from_forms(["#", "Oslo", "#"], item.sentence.text).tokens
    item = replace(item, sentence=replace(item.sentence, tokens=tokens), annotations=())
    text, left_out = write([item], "conllup")
    assert [line.split("\t")[3] for line in text.strip().split("\n")[1:]].count("O") == 1
    assert left_out == {"further columns of retokenised words": 1}


def test_files_with_different_columns_are_written_as_one():
    items = [*read(NARROW), *read(WIDE), *read(HARBOUR)]
    again = read(write(items, "conllup")[0])
    assert [{a.layer: a.value for a in item.annotations} for item in again[:2]] == [
        {a.layer: a.value for a in item.annotations} for item in items[:2]
    ]
    assert [item.sentence.words for item in again] == [item.sentence.words for item in items]


def test_other_formats_count_the_cells_that_they_lose():
    output = Output()
    "".join(write_items(get_format("conllu"), read(WIDE), output))
    assert output.left_out["`UP:PRED` cells from `conllup`"] == 3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("\t1\n", "\n", "5 columns"), ("\t1\n", "\t1\t_\n", "7 columns"), ("\t1\n", "\t?\n", "`?`")],
)
def test_a_bad_row_costs_only_its_sentence(old, new, cause):
    _, items, [problem] = entries_in(NARROW.replace(old, new) + NARROW)
    assert (len(items), problem.place.line, cause in problem.message) == (1, 5, True)


@pytest.mark.parametrize(
    ("columns", "cause"), [("ID UP:PRED", "no FORM column"), ("FORM A A", "`A` is named twice")]
)
def test_columns_that_cannot_be_read_are_refused(columns, cause):
    with pytest.raises(InputError, match=f"file:1: .*{cause}"):
        read(f"# global.columns = {columns}\n1\t_\n")
