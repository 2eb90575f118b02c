import pytest

from parser_backend import Annotation, Item, write
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import detect_format
from parser_backend.formats.source import Source
from tests.support.spans import entries_in, groups, said, sentence_of

WORDS = ("#", "Ana", "Bo", "Li", "saw", "#Oslo")
NAMES = groups("1 PER", "23 PER", "5 LOC")
IOB2 = "O B-PER B-PER I-PER O B-LOC"


def table(tags=IOB2, row="{word}\t{tag}"):
    pairs = enumerate(zip(WORDS, tags.split(), strict=True), 1)
    return "".join(row.format(n=n, word=word, tag=tag) + "\n" for n, (word, tag) in pairs) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        table(),
        table("O I-PER B-PER I-PER O I-LOC"),
        table("O S-PER B-PER E-PER O S-LOC"),
        table("O U-PER B-PER L-PER O U-LOC"),
        table(row="{tag}\t{word}"),
        table(row="{word};{tag}").replace("\n\n", "\n;\n"),
        table(row='"{word}","{tag}"'),
        table(row="{word} {tag} \r") + "\t\n\n",
        "-DOCSTART- -X- -X- O\n\n" + table(row="{word} NN B-NP {tag}"),
        "# sent_id = a-1\n" + table(row="{n}\t{word}\t{tag}\t-\tines"),
        "#\tsome.page\t[2009]\n" + table(row="{n}\t{word}\t{tag}\tO"),
        "token\ttag\n" + table(),
    ],
)
def test_each_scheme_and_layout_is_detected_and_gives_the_same_names(text):
    name, items, problems = entries_in(text * 2 if "token" not in text else text + table())
    assert (name, problems) == ("iob", [])
    assert said(items) == [(WORDS, {"entities": NAMES})] * 2
    assert write(items, "iob").endswith(table())


def test_irregular_tags_are_read_for_what_they_mean_with_a_warning():
    _, [item, _], _ = entries_in(table("OO B-PER B-PER I--PER IO b_LOC") + table())
    assert item.annotation("entities").value == NAMES
    assert [(p.severity, p.place.line) for p in item.problems] == [
        ("warning", n) for n in (1, 4, 5, 6)
    ]


@pytest.mark.parametrize(
    ("row", "cause"), [("saw", "has no tag"), ("saw\t!", "not a tag"), ("saw\tV\tO", "3 columns")]
)
def test_a_bad_row_costs_only_its_sentence(row, cause):
    _, items, [problem] = entries_in(table() + table().replace("saw\tO", row) + table())
    assert (len(items), problem.place.line) == (2, 12)
    assert cause in problem.message


def test_comments_come_back_and_columns_that_do_not_are_announced():
    comments = "# newdoc id = a\n# sent_id = a-1\n# text = #Ana Bo Li saw #Oslo\n"
    _, [item], _ = entries_in(comments + table(row="{n}\t{word}\t{tag}\t-\tines"))
    assert (item.sentence.id, item.sentence.text) == ("a-1", "#Ana Bo Li saw #Oslo")
    assert "not kept" in item.problems[0].message
    assert write([item], "iob") == comments + table()


def test_with_ids_a_prediction_and_an_unannotated_sentence_are_read_back_as_such():
    sentence = sentence_of(" ".join(WORDS))
    guessed = Annotation("entities", NAMES, author="m-1", predicted=True)
    given = [Item(sentence, (guessed,)), Item(sentence)]
    _, items, _ = entries_in("".join(get_format("iob").write(given, Output(add_ids=True))))
    assert [item.annotations for item in items] == [(guessed,), ()]


def test_what_tags_cannot_hold_is_counted():
    value, output = groups("01 ORG", "1 LOC", "24 PER"), Output()
    item = Item(sentence_of("a b c d e"), (Annotation("entities", value),))
    assert "".join(get_format("iob").write([item], output)).split()[1::2] == [
        "B-ORG",
        "I-ORG",
        *"OOO",
    ]
    assert output.left_out == {"entities that overlap others or have gaps": 2}


@pytest.mark.parametrize(
    "text", ["I\tO\nsaw\tV\nthe\tD\ncat\tN\n", "Blood group O\nIt rained\n", "Plan B-movie night"]
)
def test_other_files_with_a_tag_or_two_are_not_taken_for_it(text):
    assert detect_format(Source("file", text.encode())).name != "iob"
