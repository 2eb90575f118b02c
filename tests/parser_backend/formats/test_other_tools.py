"""What is written keeps what came in, and suits the field's own tools."""

import json
import re
import unicodedata
from dataclasses import replace
from datetime import date, datetime

import nltk
import pytest
from nltk.corpus.reader import ConllCorpusReader

from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.losses import write_items
from parser_backend.formats.standard import write_standard
from parser_backend.item import Annotation, Item
from parser_backend.scoring.scorecard import score_items
from tests.support.framebanks import FULL_TEXT, assert_valid, read, read_with_nltk
from tests.support.spans import LEXICAL
from tests.support.structures import PENN
from tests.support.treebanks import HARBOUR, violations

SDP = """\
#SDP 2015
#1
1 Mira Mira NNP - - _ poss _
2 ’s ’s POS - - _ _ _
3 boat boat NN - + _ _ ARG1
4 sank sink VBD + + _ _ _

""".replace(" ", "\t").replace("#SDP\t", "#SDP ")
MRP = {
    "id": "1",
    "flavor": 0,
    "framework": "dm",
    "time": "2020-01-01",
    "input": "Gulls",
    "tops": [0],
    "nodes": [
        {
            "id": 0,
            "label": "gull",
            "properties": ["POS", "Frame", "carg"],
            "values": ["NNS", "n:x", "Gulls"],
            "anchors": [{"from": 0, "to": 5}],
        }
    ],
}
NAMES = "-DOCSTART- -X- O O\n\nMira\tB-PER\nrows\tO\n\n"
CAFE = """\
<fullTextAnnotation><sentence ID="1"><text>{text}</text>
<annotationSet status="UNANN" ID="1"><layer name="PENN" rank="1">
<label start="0" end="2" name="NP"/>
<label start="3" end="4" name="POS"/><label start="6" end="9" name="NN"/></layer></annotationSet>
<annotationSet status="MANUAL" frameName="Businesses" ID="2"><layer name="Target" rank="1">
<label start="6" end="9" name="Target"/></layer></annotationSet></sentence></fullTextAnnotation>
"""


def written(items, name, **options):
    output = Output(**options)
    return "".join(write_items(get_format(name), items, output)), output


def predicted(items):
    return [
        replace(i, annotations=tuple(replace(a, author="m", predicted=True) for a in i.annotations))
        for i in items
    ]


@pytest.mark.parametrize("given", [SDP, "# ::snt Go\n(g / go-02)"])
def test_an_mrp_graph_has_the_time_that_mtool_demands(given):
    record = json.loads(written(read(given), "mrp", date=date(2026, 3, 1))[0])
    assert datetime.strptime(record["time"], "%Y-%m-%d").date() == date(2026, 3, 1)  # noqa: DTZ007


def test_a_predicted_sdp_graph_has_one_comment_whose_first_cell_is_its_id():
    text, _ = written(predicted(read(SDP)), "sdp")
    assert text == SDP.replace("#1\n", "#1\t# predicted_by = m\n")
    for marked in (text, text.replace("\t#", "\n#"), text.replace("\t", " ")):
        [item] = read(marked)
        assert (item.sentence.id, item.annotation("semdep").author) == ("1", "m")


def test_mrps_properties_are_kept_in_any_case_or_else_named():
    text, output = written(read(json.dumps(MRP)), "sdp")
    assert "1\tGulls\tgull\tNNS\t+\t-\tn:x\n" in text
    assert output.left_out["node properties `carg` from `mrp`"] == 1


@pytest.mark.parametrize(
    ("given", "lost"),
    [
        (FULL_TEXT, "labels of other layers from `framenet`"),
        (LEXICAL, "lexical categories from `conllulex`"),
        ("a 0 0 Ana NNP (TOP*) - - - - (PERSON) (4)\n", "names from `conll12`"),
    ],
    ids=["framenet", "conllulex", "conll12"],
)
def test_what_only_a_files_own_format_holds_is_named(given, lost):
    assert written(read(given), "conllu")[1].left_out[lost] > 0
    assert not written(read(given), "jsonl")[1].left_out


def test_iob_gets_its_document_starts_back_and_no_comment(tmp_path, monkeypatch):
    text, output = written(predicted(read(NAMES.replace("\t", " NNP B-NP "))), "iob")
    assert (text, output.left_out) == (NAMES, {"marks on predicted annotations": 1})
    (tmp_path / "names").write_text(text)
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    theirs = ConllCorpusReader(str(tmp_path), "names", ["words", "pos"])
    assert list(theirs.tagged_words()) == [("Mira", "B-PER"), ("rows", "O")]


@pytest.mark.parametrize(
    ("name", "given", "due"),
    [
        ("iob", "# newdoc id = a\n# sent_id = 1\nMira\tB-PER\nrows\tO\n", NAMES),
        ("ptb", f"# sent_id = 1\n{PENN}", PENN),
    ],
    ids=["iob", "ptb"],
)
def test_a_releases_file_has_no_comment_where_tools_know_none(name, given, due):
    items = predicted(read(given))
    assert "".join(write_standard(get_format(name), lambda: items, Output(add_ids=True))) == due


@pytest.mark.parametrize("add_ids", [False, True])
def test_cupt_has_parsemes_id_and_no_other(add_ids):
    items = [item.with_annotation(Annotation("mwe", ())) for item in read(HARBOUR + HARBOUR)]
    text, output = written(items, "cupt", add_ids=add_ids)
    assert written(read(text), "cupt", add_ids=add_ids)[0] == text
    assert (len(re.findall(r"(?m)^# source_sent_id = \S+ \S+ \S+$", text)), output.cautions) == (
        6,
        ["3 of 6 sentences have the id of an earlier one, so a number is added to it"],
    )
    # PARSEME's validator gives UD's the ten columns, with a `sent_id` made of its own.
    conllu = re.sub(r"(?m)\t\*$", "", text).replace("# source_sent_id = . . ", "# sent_id = ..")
    assert violations(conllu) == set()


def test_cupt_says_what_else_parsemes_validator_wants():
    [with_expressions] = read(LEXICAL)
    cautions = written(
        [with_expressions, Item(replace(with_expressions.sentence, id="b"))], "cupt"
    )[1].cautions
    assert [caution.split()[4] for caution in cautions] == ["category", "tree", "sentences"]


@pytest.mark.parametrize("name", ["conll12", "conll09", "framenet", "ptb"])
def test_unannotated_stays_unannotated(name):
    [item, _] = read(PENN)
    only_tree = [Item(item.sentence), item]
    kept = ["trees"] if name in ("conll12", "ptb") else []
    text, _ = written(
        [replace(i, sentence=replace(i.sentence, id=str(n))) for n, i in enumerate(only_tree)], name
    )
    assert [[a.layer for a in each.annotations] for each in read(text)] == [[], kept]
    assert written(read(text), name)[0] == text


def test_a_tree_that_is_not_exported_does_not_stay_in_propbanks_columns():
    [item] = read("a\t0\t0\tGo\tVB\t(TOP(VP*))\tgo\tgo.01\t(V*)\n")
    text, _ = written([replace(item, annotations=(item.annotation("frames"),))], "conll12")
    assert ("VP" in text, [a.layer for a in read(text)[0].annotations]) == (False, ["frames"])


def test_framenets_schema_and_nltk_accept_an_unannotated_sentence(data, tmp_path, monkeypatch):
    text, _ = written([Item(item.sentence) for item in read(PENN)], "framenet")
    assert "unannotated=frames" in text
    assert_valid(text, data)
    assert read_with_nltk(text, data, tmp_path, monkeypatch) == []


def test_framenets_tokens_survive_an_editor_that_decomposes_accents():
    [item] = read(CAFE.format(text=unicodedata.normalize("NFD", "Zoé's café")))
    assert item.sentence.words == ("Zoé", "'s", "café")
    assert ["form NFC" in problem.message for problem in item.problems] == [True]
    text, output = written([item], "framenet")
    assert (read(text)[0].annotations, +output.left_out) == (item.annotations, {})
    [item] = read(CAFE.format(text="Zoé's own café"))
    assert "cut at spaces" in item.problems[0].message


@pytest.mark.parametrize(
    "given", [HARBOUR, "1\tGulls\tgull\t_\t_\t_\t_\t_\t_\tGloss=bird|SpaceAfter=No\n"]
)
def test_a_prediction_keeps_the_misc_of_what_it_replaces(parser, given):
    def misc(items):
        rows = (line.split("\t") for line in written(items, "conllu")[0].splitlines())
        return [(row[0], row[-1]) for row in rows if len(row) > 1 and "." not in row[0]]

    parsed = list(parser.annotate(read(given), ["ud"]))
    assert all(item.annotation("ud").predicted for item in parsed)
    assert misc(parsed) == misc(read(given))


@pytest.mark.parametrize(
    ("gold", "found"),
    [
        ("’s", "'s"),
        ("“", "``"),
        ("”", '"'),
        ("(", "-LRB-"),
        ("—", "--"),
        ("…", "..."),
        ("é", "e\u0301"),
    ],
)
def test_the_spelling_of_quotes_and_accents_costs_no_score(gold, found):
    card = score_items(*(read(SDP.replace("’s", form)) for form in (gold, found)))
    assert (card.missing, set(card.scores["semdep"].values())) == (0, {1.0})


def test_other_words_are_still_another_sentence():
    both = read(SDP) + read(SDP.replace("Mira", "Bo"))
    assert score_items(both, read(SDP.replace("’s", "s")) + both[1:]).missing == 1
