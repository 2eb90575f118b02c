import pytest

from parser_backend import InputError, write
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from tests.support.spans import LEXICAL, entries_in, groups

HEADER = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC PARSEME:MWE\n"
SENTENCE = """\
# source_sent_id = . . port-7
# text = Il fait du bruit et peur
1 Il il PRON _ _ 2 nsubj _ _ *
2 fait faire VERB _ _ 0 root _ _ 1:LVC.full;2:VID
3-4 du _ _ _ _ _ _ _ _ *
3 de de ADP _ _ 5 case _ _ *
4 le le DET _ _ 5 det _ _ *
5 bruit bruit NOUN _ _ 2 obj _ _ 1
6 et et CCONJ _ _ 7 cc _ _ *
7 peur peur NOUN _ _ 5 conj _ _ 2

"""
TABBED = "".join(
    line if line.startswith("#") else line.replace(" ", "\t") for line in SENTENCE.splitlines(True)
)


@pytest.mark.parametrize("text", [HEADER + TABBED, HEADER + SENTENCE, TABBED])
def test_expressions_may_share_words_and_the_file_comes_back(text):
    name, [item], _ = entries_in(text)
    assert (name, item.sentence.id) == ("cupt", "port-7")
    assert item.annotation("mwe").value == groups("14 LVC.full", "16 VID")
    assert item.annotation("ud").value.words[1].lemma == "faire"
    assert write([item], "cupt") == HEADER + TABBED


def test_a_blind_file_has_no_annotation():
    lines = TABBED.splitlines(True)
    blind = HEADER + "".join(x.rpartition("\t")[0] + "\t_\n" if "\t" in x else x for x in lines)
    _, [item], _ = entries_in(blind)
    assert item.annotation("mwe") is None
    assert write([item], "cupt") == blind


@pytest.mark.parametrize(
    ("cell", "cause"), [("one", "is not `*`"), ("1:VID", "already a `LVC.full`")]
)
def test_a_bad_code_costs_only_its_sentence(cell, cause):
    _, items, [problem] = entries_in(HEADER + TABBED.replace("\t1\n", f"\t{cell}\n") + TABBED)
    assert (len(items), problem.place.line) == (1, 9)
    assert cause in problem.message


def test_other_columns_are_for_conllup():
    text = "# global.columns = ID FORM PARSEME:MWE\n1\tHi\t*\n"
    assert entries_in(text)[0] == "conllup"
    with pytest.raises(InputError, match="file:1: only these columns"):
        entries_in(text, "cupt")


def test_another_format_gets_a_source_id_and_a_caution_about_strengths():
    output = Output()
    text = "".join(get_format("cupt").write(entries_in(LEXICAL)[1], output))
    assert "# source_sent_id = . . quay-1\n" in text
    assert entries_in(text)[1][0].annotation("mwe").value == groups("14 VPC.full", "67 weak")
    assert "1 are only" in output.cautions[0]
    assert output.left_out == {"`supersenses` annotations": 1}
