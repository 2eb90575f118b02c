"""The ways in which published files bend `ptb`, `penman`, `iob` and `jsonl`."""

import json
from unicodedata import normalize

import pytest

from parser_backend.item import Annotation
from parser_backend.layers import get_layer
from parser_backend.layers.base import Edit
from tests.support.framebanks import read, write
from tests.support.spans import entries_in, groups, said

HISTORICAL = """\
( (CODE <P_12>))

( (METADATA (AUTHOR MIRA:FEMALE)
\t    (LETTER A_001))
  (IP-MAT (NP-SBJ *pro*)
\t  (VBDI sá-sjá)
\t  (CODE {COM:unclear})
\t  (NP-OB1 (N-A A-bát-a-bátur)
\t\t  (CP-REL (WNP-1 0)
\t\t\t  (IP-SUB (NP-SBJ *T*-1) (VBDI sökk-sökkva))))
\t  (. .-.))
  (ID 1900.DEMO.NAR,.1))

"""
UNTAGGED = """\
( (S (NP-SBJ-1 The ferry)
     (VP said
         (SBAR 0
               (S (NP-SBJ *-1) (VP left))))
     .))
( (FRAG (NP Rain)))
"""
CHINESE = """\
# ::id c.1 ::2020-01-01
# ::snt 船 想 到 北 港
# ::wid x1_船 x2_想 x3_到 x4_北 x5_港 x6_
(x2 / 想-01
      :arg0()  (x1 / 船)
      :arg1()  (x9 / 去-01
            :arg0()(x1/船)
            :arg1(x3/到)  (x8 / port
                  :name()  (x4_x5 / name :op1 x4/北  :op2 x5_1/港 ))))

"""


def edited(item, layer, edit):
    text = get_layer(layer).edit(item.annotation(layer).text, item.sentence, edit)
    value = get_layer(layer).read(text, item.sentence).value
    return item.with_annotation(Annotation(layer, value, text))


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
def test_a_historical_tree_has_words_empty_elements_and_an_id(line_break):
    text = f"/~*\nsá bát (1)\n*~/\n{HISTORICAL}".replace("\n", line_break)
    name, [item], problems = entries_in(text)
    sentence, tree = item.sentence, item.annotation("trees").value
    assert (name, problems, sentence.id) == ("ptb", [], "1900.DEMO.NAR,.1")
    assert (sentence.words, sentence.get("AUTHOR")) == (("sá", "A-bát", "sökk", "."), "MIRA:FEMALE")
    empty = [leaf.empty for leaf in tree.leaves if leaf.empty]
    assert empty == ["*pro*", "{COM:unclear}", "0", "*T*-1"]
    assert write([item], "ptb") == (HISTORICAL, {})


def test_without_lemmas_a_hyphen_stays_in_its_word():
    [item] = read("( (IP-MAT (NP-SBJ *con*) (VBD re-read) (NUM 0) (NS books)) (ID A,1.2))")
    assert item.sentence.words == ("re-read", "0", "books")


def test_an_edited_historical_tree_keeps_its_id_lemmas_and_metadata():
    item = edited(read(HISTORICAL)[0], "trees", Edit("set", ("w0",), "tag", "VBPI"))
    text, _ = write([item], "ptb")
    [again] = read(text)
    assert again.annotation("trees").value == item.annotation("trees").value
    assert (again.sentence.id, again.sentence.get("LETTER")) == (item.sentence.id, "A_001")
    assert all(part in text for part in ("(VBPI sá-sjá)", "(NP-SBJ *pro*)", "(CODE <P_12>)"))


def test_in_untagged_trees_a_label_over_one_word_is_a_phrase():
    first, second = items = read(UNTAGGED)
    assert first.sentence.words == ("The", "ferry", "said", "left", ".")
    tree = first.annotation("trees").value
    assert [phrase.label for phrase in tree.constituents] == ["S", "NP", "VP", "SBAR", "S", "VP"]
    assert set(tree.tags) == set(second.annotation("trees").value.tags) == {""}
    assert write(items, "ptb") == (UNTAGGED, {})


def test_a_tree_that_was_tagged_since_reads_back_among_untagged_ones():
    first, second = read(UNTAGGED)
    items = [first, edited(second, "trees", Edit("set", ("w0",), "tag", "NN"))]
    assert said(read(write(items, "ptb")[0])) == said(items)


@pytest.mark.parametrize(
    ("leaf", "word"),
    [(r"(SYM :\))", ":)"), ("(PUNCT ()", "("), ("($( -)", "-"), (r"(SYM \)", "\\")],
)
def test_a_bracket_may_be_part_of_a_word_or_tag(leaf, word):
    text = f"(S (NP (PRP We)) {leaf} (VP (VBD won)))\n"
    [item] = read(text)
    assert (item.sentence.words, write([item], "ptb")) == (("We", word, "won"), (text, {}))


def test_the_chinese_treebanks_markup_is_passed_over():
    text = "<DOC>\n<DATE>1998-01-01</DATE>\n<S ID=1>\n( (IP (NN 船) (VV 到)) )\n</S>\n</DOC>\n"
    assert [item.sentence.words for item in read(text)] == [("船", "到")]


def test_chinese_amr_is_read_with_its_alignments_and_comes_back():
    [item] = read(CHINESE)
    assert " ".join(item.annotation("amr").text.split()) == (
        "(x2 / 想-01~e.1 :ARG0 (x1 / 船~e.0) :ARG1 (x9 / 去-01 :ARG0 x1 :ARG1~e.2 (x8 / port"
        ' :name (x4_x5 / name~e.3,4 :op1 "北"~e.3 :op2 "港"~e.4 ))))'
    )
    assert item.annotation("amr").value is not None
    assert write([item], "penman") == (CHINESE, {})


def test_an_edited_chinese_amr_is_written_as_penman():
    [item] = read(CHINESE)
    text = item.annotation("amr").text.replace("port", "city")
    value = get_layer("amr").read(text, item.sentence).value
    [again] = read(write([item.with_annotation(Annotation("amr", value, text))], "penman")[0])
    assert (again.annotation("amr").value, again.sentence.words) == (value, item.sentence.words)


@pytest.mark.parametrize(
    ("text", "words", "names"),
    [
        ("Part B-Heading 2\nOne I-Heading 2\nends O", "Part|One|ends", [((0, 1), "Heading 2")]),
        ("Part\tB-Work of art\nends\tO", "Part|ends", [((0,), "Work of art")]),
        ("Mira _ O I-PER\nvan Dorn _ O I-PER\nrows _ O O", "Mira|van Dorn|rows", [((0, 1), "PER")]),
        ("Mira\tU-PER\nleft\tO\nNew\t-\nHarbor\t-", "Mira|left|New|Harbor", [((0,), "PER")]),
        ("船 B-LOC\n  O\n到 O", "船|到", [((0,), "LOC")]),
        ("Mira\tB-PER\tO\tO\t\nrows\tO\tO\tO\t", "Mira|rows", [((0,), "PER")]),
        ("Mira" + "\tB-PER" + "\tO" * 6 + "\nrows" + "\tO" * 7, "Mira|rows", [((0,), "PER")]),
        (
            "Gulls NNS B-NP O\nfly VBP B-VP O\nto TO B-PP O\nOslo NNP B-NP B-LOC",
            "Gulls|fly|to|Oslo",
            [((3,), "LOC")],
        ),
    ],
    ids=["label", "tabbed label", "token", "dash", "space", "nested", "deep", "chunks"],
)
def test_iob_gives_the_words_and_the_column_with_the_names(text, words, names):
    name, [item], problems = entries_in(text)
    assert (name, problems, "|".join(item.sentence.words)) == ("iob", [], words)
    value, layer = item.annotation("entities").value, get_layer("entities")
    assert list(value) == names
    assert layer.read(layer.write(value, item.sentence), item.sentence).value == value


def test_nested_columns_give_nested_entities():
    rows = ["Mira B-PER B-PER", "of O I-PER", "Oslo B-GPE I-PER", "", "Tom B-PER O"]
    text = "".join(f"{row} O O \n" if row else "\n" for row in rows).replace(" ", "\t")
    names = [item.annotation("entities").value for item in read(text)]
    assert names == [groups("0 PER", "012 PER", "2 GPE"), groups("0 PER")]
    assert not any(item.problems for item in read(text))


def test_germevals_inner_column_is_read_even_where_it_starts_late():
    plain = "1\tTom\tB-PER\tO\n2\tswims\tO\tO\n\n" * 300
    *_, item = read(plain + "1\tReal\tB-ORG\tO\n2\tOviedo\tI-ORG\tB-LOC\n")
    assert item.annotation("entities").value == groups("01 ORG", "1 LOC")


def test_a_column_that_repeats_the_spans_is_not_nested_and_is_said_to_be_left():
    [item] = read("Mira B-PER B-ORG\nof O O\nOslo B-LOC B-LOC\n")
    assert item.annotation("entities").value == groups("0 ORG", "2 LOC")
    assert "the others are not kept" in item.problems[0].message


TEXT = "😀 Mira's off to New Harbor."
SPANS = [(2, 6, "PER"), (16, 26, "LOC")]


@pytest.mark.parametrize(
    "record",
    [
        {"text": TEXT, "label": SPANS},
        {"data": TEXT, "labels": [(2, 6, "PER"), (15, 26, "LOC")]},
        {
            "text": TEXT,
            "entities": [{"label": c, "start_offset": a, "end_offset": b} for a, b, c in SPANS],
        },
        {"text": TEXT, "spans": [{"label": c, "start": a, "end": b} for a, b, c in SPANS]},
        {
            "tokens": ["😀", "Mira", "'s", "off", "to", "New", "Harbor", "."],
            "ner_tags": ["O", "B-PER", "O", "O", "O", "B-LOC", "I-LOC", "O"],
        },
    ],
    ids=["doccano", "older doccano", "doccano's relations", "Prodigy", "tags"],
)
def test_spans_in_a_record_are_entities(record):
    [item] = read(json.dumps(record))
    assert item.sentence.words == ("😀", "Mira", "'s", "off", "to", "New", "Harbor", ".")
    assert (item.annotation("entities").value, item.sentence.metadata) == (
        groups("1 PER", "56 LOC"),
        (),
    )


@pytest.mark.parametrize(("saved", "counted"), [("NFD", "NFC"), ("NFC", "NFD"), ("NFD", "NFD")])
def test_spans_keep_their_words_if_an_editor_has_normalised_the_accents(saved, counted):
    text = normalize(counted, "Zoë sailed to New Harbor.")
    spans = [(0, text.index(" "), "PER"), (text.index("New"), len(text) - 1, "LOC")]
    [item] = read(json.dumps({"text": normalize(saved, text), "label": spans}))
    assert item.sentence.words == (*text[:-1].split(), ".")
    assert item.annotation("entities").value == groups("0 PER", "34 LOC")
    assert [problem.place.line for problem in item.problems] == [1] * (saved != counted)


def test_categories_are_no_spans_and_a_span_past_the_text_costs_its_record():
    labels = [SPANS, [], ["sad"], [(20, 90, "LOC")]]
    records = "\n".join(json.dumps({"text": TEXT, "label": label}) for label in labels)
    _, none, category, problem = read(records)
    assert none.annotation("entities").value == ()
    assert (category.annotations, category.sentence.get("label")) == ((), ["sad"])
    assert (problem.place.line, "from 20 to 90" in problem.message) == (4, True)
