"""`conllulex` and `mwe`, which say the same in two ways."""

from dataclasses import replace

import pytest
from hypothesis import given

from parser_backend import Annotation, Item, read, write
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import detect_format
from parser_backend.formats.source import Source
from parser_backend.formats.streusle import Original
from parser_backend.scoring.scorecard import score_items
from tests.support.spans import LEXICAL, VIS, annotated, entries_in, groups, said, sentence_of

EXPRESSIONS = groups("14 VPC.full", "67 weak")
SENSES = groups("14 v.social", "2 p.Agent:p.Gestalt", "3 n.COGNITION")
BOTH = pytest.mark.parametrize(("name", "text"), [("conllulex", LEXICAL), ("mwe", VIS)])


@BOTH
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda t: t.replace("\t", " "),
        lambda t: t.replace("\n", " \r\n").encode("utf-16"),
    ],
)
def test_a_file_is_detected_and_comes_back_however_it_was_saved(name, text, saved):
    found, [item], problems = entries_in(saved(text))
    assert (found, problems, item.sentence.id) == (name, [], "quay-1")
    assert item.annotation("mwe").value == EXPRESSIONS
    assert item.annotation("supersenses").value == SENSES
    assert write([item], name) == text


def test_an_edit_rewrites_the_columns_and_the_comment_and_keeps_other_categories():
    _, [item], _ = entries_in(LEXICAL)
    edited = item.with_annotation(Annotation("mwe", groups("14 VPC.semi")))
    lines = write([edited], "conllulex").split("\n")
    assert lines[2] == "# mwe = We gave_ our plan _up , highly recommended"
    assert [line.split("\t")[-1] for line in lines[3:11]] == [
        *("O-PRON", "B-V.VPC.semi-v.social", "o-PRON.POSS-p.Agent|p.Gestalt", "o-N-n.COGNITION"),
        *("I_", "O-PUNCT", "O-DISC", "O-V"),
    ]


def test_categories_that_no_file_gave_come_from_the_tree():
    assert write(entries_in(LEXICAL)[1], "mwe") == VIS.replace("DISC", "ADV")


@pytest.mark.parametrize("name", ["conllulex", "mwe"])
@pytest.mark.parametrize("layers", [["mwe"], ["supersenses"], ["mwe", "supersenses"], []])
def test_predictions_and_missing_layers_are_read_back_as_such(name, layers):
    values = {"mwe": EXPRESSIONS, "supersenses": SENSES}
    guessed = tuple(Annotation(n, values[n], author="m 1", predicted=True) for n in layers)
    found, [item], _ = entries_in(write([Item(sentence_of("a b c d e f g h"), guessed)], name))
    assert found == name
    assert item.annotations == guessed


@pytest.mark.parametrize("name", ["conllulex", "mwe", "cupt"])
@given(annotated(["strong", "weak", "VID"]))
def test_whatever_is_not_read_back_was_counted_as_left_out(name, case):
    (sentence, value), output = case, Output()
    text = "".join(get_format(name).write([Item(sentence, (Annotation("mwe", value),))], output))
    _, [item], _ = entries_in(text, name)
    back = item.annotation("mwe").value
    assert item.sentence.words == sentence.words
    assert set(back) <= set(value)
    assert len(value) - len(back) == output.left_out.total()


def test_a_supersense_that_disagrees_with_the_expressions_is_counted():
    _, [item], _ = entries_in(VIS)
    output, edited = Output(), item.with_annotation(Annotation("mwe", ()))
    assert "v.social" not in "".join(get_format("mwe").write([edited], output))
    assert output.left_out == {"supersenses of neither a lone word nor an expression": 1}


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("\t1:2\t", "\tx\t", 8, "SMWE takes"),
        ("\t2:2\t", "\t_\t", 10, "no other word"),
        ("\tO-PUNCT", "", 9, "18 columns, where 19"),
        ("1:2\t_\t_\t_", "1:2\t_\t_\tp.Goal", 8, "first word"),
        ("\n4\tplan", "\n9\tplan", 7, "4"),
    ],
)
def test_a_bad_row_costs_only_its_sentence(old, new, line, cause):
    _, items, [problem] = entries_in(LEXICAL.replace(old, new) + LEXICAL.replace("quay", "pier"))
    assert said(items) == said(entries_in(LEXICAL)[1])
    assert problem.place.line == line
    assert cause in problem.message


def test_plain_inline_text_has_expressions_alone_and_a_stray_sign_is_a_warning():
    text = "We gave_ it _up .\nIt was highly~recommended ice_cream .\nNo~ more .\n"
    name, items, _ = entries_in(text)
    values = groups("13 strong"), groups("23 weak", "45 strong"), ()
    assert (name, [value for _, value in said(items)]) == ("mwe", [{"mwe": v} for v in values])
    assert [(p.severity, p.place[:2]) for p in items[2].problems] == [("warning", (3, 3))]
    assert write(items, "mwe") == text


@pytest.mark.parametrize(
    "text",
    [
        "@sea_dog missed the ferry\nask @old_salt lol",
        "Set max_size to ten.\nThen call read_all, and wait.",
        "tale_one\tWe sail at dawn\ntale_two\tIt rained on us",
        "tale_7.1 We sail at dawn\ntale_7.2 It rained on us",
        "id\ttext\nrow_one\tWe sail at dawn .\nrow_two\tIt rained on us .",
    ],
)
def test_other_text_with_underscores_is_not_taken_for_it(text):
    assert detect_format(Source("file", text.encode())).name != "mwe"


def test_the_two_formats_are_scored_against_each_other():
    gold, found = entries_in(LEXICAL)[1], entries_in(VIS.replace("~", " "))[1]
    scores = score_items(gold, found).scores
    assert scores["mwe"]["links"] == pytest.approx((2 / 3 + 1) / 2)
    assert scores["supersenses"]["labelled"] == 1


def test_streusle_is_written_as_published_even_from_its_values(data, monkeypatch):
    monkeypatch.setattr(Original, "says", lambda *_: False)
    path = data / "streusle" / "streusle.ud_dev.conllulex"
    items = list(read(path))
    written = write(items, "conllulex").split("\n")
    assert written == path.read_text(encoding="utf-8").split("\n")
    lexical = [replace(item, annotations=item.annotations[1:]) for item in items]
    assert said(read(path.with_suffix(".vis"))) == said(lexical)
