from parser_backend.formats.base import Output
from parser_backend.item import Item
from parser_backend.sentence import Sentence
from tests.support.treebanks import FERRY, GULLS, MUSSELS, read, write


def texts(content, format):
    return [(item.line, item.sentence.text) for item in read(content, format)]


def test_running_text_is_read_as_paragraphs():
    content = "Crossing\nThe ferry left at dawn, and\n  nobody waved.\n\n \n\n雨が\n降った。"
    assert texts(content, "text") == [
        (1, "Crossing"),
        (2, "The ferry left at dawn, and nobody waved."),
        (7, "雨が降った。"),
    ]
    assert [item.running_text for item in read(content, "text")] == [False, True, True]


def test_a_long_line_is_a_paragraph():
    line = "It rained. " * 20 + "We left."
    assert texts(f"{line}\n{line}", "text") == [(1, line), (2, line)]


def test_text_without_blank_lines_still_streams():
    assert (
        len(
            read(
                "The ferry left at dawn, and on the\nquay nobody waved at it or at us.\n" * 500,
                "text",
            )
        )
        == 5
    )


def test_running_text_is_written_in_paragraphs():
    first, second, third = (item.sentence.text for item in (FERRY, MUSSELS, GULLS))
    assert write([FERRY, MUSSELS, GULLS], "text") == f"{first} {second}\n\n{third}\n"
    assert write(read("One.\n\nTwo.\n", "text"), "text") == "One.\n\nTwo.\n"


def test_lines_have_no_tokens_yet():
    assert texts(" It rained.  Hard. \r\n\r\nok", "lines") == [(1, "It rained.  Hard."), (3, "ok")]
    assert read("It rained", "lines")[0].sentence.tokens == ()


def test_a_sentence_stays_on_its_line():
    assert write([Item(Sentence("up\nand down"))], "lines") == "up and down\n"


def test_tokens_are_kept_as_given():
    [item] = read("😀  did\tn't .", "tokens")
    assert [token[:3] for token in item.sentence.tokens][:2] == [("😀", 0, 1), ("did", 2, 5)]
    assert write([item], "tokens") == "😀 did n't .\n"


def test_what_has_no_place_is_counted():
    output = Output()
    assert write([FERRY], "tokens", output) == "The ferry did n't stop at the pier .\n"
    assert output.left_out == {
        "`ud` annotations": 1,
        "sentence ids": 1,
        "metadata entries": 1,
        "multiword tokens": 1,
    }
