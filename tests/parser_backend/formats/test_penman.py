from dataclasses import replace

import pytest
from hypothesis import given

from parser_backend.formats.base import Output
from parser_backend.formats.detection import detect_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import LAYER
from parser_backend.layers.base import Edit
from parser_backend.problem import Place
from parser_backend.retokenising import split_token
from parser_backend.sentence import Field, Sentence
from tests.support import treebanks
from tests.support.sembanks import ORCHARD, amr, graphs, published_graphs


def read(text):
    return treebanks.read(text, "penman")


def write(items, **options):
    return treebanks.write(items, "penman", Output(**options))


def edited(item, *edit):
    text = LAYER.edit(item.annotations[0].text, item.sentence, Edit(*edit))
    return item.with_annotation(Annotation("amr", amr(text), text))


def words_by_concept(item):
    return {node.concept: node.words for node in item.annotations[0].value.instances.values()}


PEARS, WASPS, RAIN, PLUMS = read(ORCHARD)
ODD = (
    "#::id  odd ::preferred ::blank\n# a remark\n# ::snt  Use ::before  here\n# ::a 1\n# ::a 2\n"
    '(u/use-01 :ARG1(s / "string" :value "a \\" ( ~"))\n\n'
    "(b / bare)\n\n"
    "# ::id both\n# ::tok Odd one\n# ::alignments 0-1.1 1-1\n(o / one :mod (o2 / odd~e.1))\n\n"
    "# ::id unfit\n# ::snt Unfit\n# ::alignments 0-1|0.4\n(u / unfit)\n\n"
    "# ::id blank\n# ::snt\n# ::alignments\n(a / amr-empty)\n\n"
    "# ::id waiting\n# ::snt No graph yet\n\n"
)


@pytest.mark.parametrize("file", [ORCHARD, ODD])
def test_an_unedited_file_comes_back_as_it_was(file):
    assert write(read(file)) == file
    assert write(treebanks.read(treebanks.write(read(file), "jsonl"), "jsonl")) == file


@pytest.mark.parametrize("file", [ORCHARD, ODD, "(b / boy\n  :mod (t / tall))", "# ::snt Hello"])
def test_the_format_is_detected(file):
    assert detect_format(Source("sample", file.encode())).name == "penman"


@pytest.mark.parametrize("file", ["(a / b) is a ratio.\nSo is c.\nAnd d.", "(S (NP (N Rain)))"])
def test_other_text_in_brackets_is_not_taken_for_it(file):
    assert detect_format(Source("sample", file.encode())).name != "penman"


@pytest.mark.parametrize(
    "saved",
    [
        ORCHARD.replace("\n", " \r\n").encode("utf-16"),
        ORCHARD.replace("\n\n", "\n\n\n").rstrip().encode("cp1252"),
        ORCHARD.replace(")\n\n", ")\n").encode("utf-8-sig"),
        ORCHARD.replace("\n(", "\n\n(").replace("\n      :", "\n\n      :").encode(),
    ],
)
def test_a_file_is_read_however_it_was_saved(saved):
    assert write(read(saved)) == ORCHARD


def test_tokens_come_from_tok_or_else_from_the_tokeniser(parser):
    assert RAIN.sentence.words == ("Rain", "fell", "today")
    [item] = parser.segment([WASPS])
    assert item.sentence.words == ("Zoë", "did", "n't", "see", "3", "wasps", ".")
    assert write([item]) == write([WASPS])


def test_alignments_without_tok_count_the_words_between_spaces():
    [item] = read("# ::snt It's wet.\n(w / wet-01~e.1)")
    assert item.sentence.words == ("It's", "wet.")


@pytest.mark.parametrize("comment", ["0-1|0.1 1-2|0", "0-1.3 1-1"])
def test_jamr_passes_over_reentrancies_and_isi_counts_them(comment):
    graph = "(s / sing-01 :ARG0 (i / i) :ARG2 i :time (n / now))"
    [item] = read(f"# ::tok Now sing\n# ::alignments {comment}\n{graph}")
    assert words_by_concept(item) == {"sing-01": (1,), "i": (), "now": (0,)}


def test_alignments_that_do_not_fit_are_reported():
    [problem] = read(ODD)[3].problems
    assert "`0-1|0.4` names a node that the graph lacks" in problem.message


def test_an_alignments_comment_follows_an_edit():
    written = write([edited(PLUMS, "top", ("var_p",))])
    assert "# ::alignments 0-1|0.0 1-2|0 2-3|0.1 ::annotator Aligner\n(p / plum\n" in written
    assert words_by_concept(read(written)[0]) == words_by_concept(PLUMS)


def test_tok_and_alignments_follow_a_change_of_tokens():
    change = split_token(RAIN.sentence, 0, ["Ra", "in"])
    carried = LAYER.carry(RAIN.annotations[0].value, change)
    [item] = read(write([Item(change.new, (Annotation("amr", carried.value),))]))
    assert (item.sentence.text, item.sentence.words) == (change.new.text, change.new.words)
    assert words_by_concept(item) == {"fall-01": (2,), "rain": (0, 1), "today": (3,)}


def test_alignments_that_the_file_lacked_are_written_only_on_request(parser):
    [wasps] = parser.segment([WASPS])
    corrected = edited(wasps, "align", ("var_w", "w4"))
    assert published_graphs(write([corrected])) == published_graphs(write([WASPS]))
    assert "~e." not in write([corrected])
    [item] = read(write([wasps], alignments=True))
    assert item.sentence.words == wasps.sentence.words
    assert words_by_concept(item)["wasp"] == (5,)


def test_a_prediction_is_marked_until_a_person_accepts_it():
    guess = replace(WASPS.annotations[0], author="model-1", predicted=True)
    [item] = read(written := write([WASPS.with_annotation(guess)]))
    assert "# ::predicted_by model-1\n" in written
    assert (item.annotations[0].author, item.annotations[0].predicted) == ("model-1", True)
    assert write([replace(item, annotations=WASPS.annotations)]) == write([WASPS])


def test_a_sentence_from_another_format_gets_comments_that_penman_reads():
    metadata = (Field("snt", "other"), Field("my note", "two\nlines"), Field("score", 0.5))
    sentence = replace(Sentence.from_forms(["Go", "on", "!"], "Go\non!"), metadata=metadata)
    written = write([Item(sentence, (Annotation("amr", amr("(g / go-on-15~e.0)")),))], add_ids=True)
    assert written == (
        "# ::id 1\n# ::snt Go on!\n# ::tok Go on !\n# ::original_snt other\n"
        "# ::my_note two lines\n# ::score 0.5\n(g / go-on-15)\n\n"
    )


@given(graphs(words=3))
def test_any_graph_is_written_and_read_back(value):
    item = Item(RAIN.sentence, (Annotation("amr", value),))
    assert [found.annotations[0].value for found in read(write([item, item]))] == [value, value]


def test_a_graph_copied_from_a_web_page_is_written_with_plain_spaces():
    copied = "(r\xa0/ rain\n\xa0\xa0:time (t / today))"
    assert write(read(copied)) == "(r / rain\n    :time (t / today))\n\n"


def test_what_other_tools_could_not_read_is_counted_as_left_out():
    output = Output()
    texts = ["(r / rain) (t / today)", "(r / rain # wet\n)", "(rain :time (today"]
    annotations = (Annotation("amr", LAYER.read(t, RAIN.sentence).value, t) for t in texts)
    written = treebanks.write(map(RAIN.with_annotation, annotations), "penman", output)
    assert [len(triples) for *_, triples in published_graphs(written)] == [1, 3]
    assert output.left_out == {
        "`amr` annotations that are disconnected": 1,
        "comments within AMRs": 1,
        "slips of AMRs that are written mended, as when a variable is declared twice": 1,
    }


@pytest.mark.parametrize(
    ("sound", "broken", "place"),
    [
        ("(p2 / pear)))", "(p2 / pear))", Place(6, 1, 1)),
        ("(p2 / pear)))", "(p2 / pear))))", Place(10, 32, 1)),
        ("(p2 / pear)", "(g / pear)", Place(10, 20, 1)),
        ("(g / girl)", '(g / girl :value ")', Place(7, 30, 2)),
    ],
)
def test_a_broken_graph_is_placed_in_the_file_and_costs_no_other(sound, broken, place):
    first, *rest = read(ORCHARD.replace(sound, broken))
    [annotation] = first.annotations
    problem = LAYER.read(annotation.text, first.sentence).problems[0]
    assert (annotation.value, first.locate(problem, annotation).place) == (None, place)
    assert rest == [WASPS, RAIN, PLUMS]


def test_no_break_spaces_in_a_comment_do_not_cost_the_sentence():
    [item] = read("# ::id\xa07 \xa0::by ana\n#\xa0::snt\xa0Pears fall\n(f / fall-01)\n")
    assert (item.sentence.id, item.sentence.text) == ("7", "Pears fall")
    assert item.sentence.get("by") == "ana"
