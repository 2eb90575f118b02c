import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.spelling import unspell
from parser_backend.layers.gfl.tree import Attachment, from_tree
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import (
    AWKWARD_WORDS,
    LETTERS,
    analyses,
    meaning,
    sentence,
    sentences,
    words,
)


@settings(max_examples=250)
@given(analyses(6), sentences(6))
def test_what_is_written_reads_back(analysis, sentence):
    reading = LAYER.read(LAYER.write(analysis, sentence), sentence)
    assert (reading.value, reading.problems) == (analysis, ())


@given(st.lists(words, max_size=8) | st.just(AWKWARD_WORDS))
def test_each_word_has_its_own_name(forms):
    words = Sentence.from_forms(forms)
    names = LAYER.names(words)
    assert list(map(unspell, names)) == forms
    for number, name in enumerate(names):
        assert [node.words for node in meaning(f"({name})**", words).nodes] == [(number,)]


@pytest.mark.parametrize(
    "text",
    [
        "a > b > c** < d < e",
        "{a b} > c < {d (e < (f > g))}",
        "$a > d**\n$a :: {a c} :: {b}",
        "$a** :: {(a > b) (d < e)} :: {c}",
        "((a > b)* c [d f]) > e",
        "(** a b)",
        "b c\nd > e\na = f = g",
    ],
)
def test_tidy_text_is_written_as_it_is(text):
    assert LAYER.write(meaning(text), LETTERS) == text


def test_a_long_sentence_is_broken_at_its_phrases():
    words = sentence(
        "The old ferryman said that his youngest daughter had painted every boat in the harbour"
    )
    heads = [3, 3, 4, 0, 4, 8, 8, 9, 5, 9, 12, 10, 12, 15, 13]
    assert LAYER.write(from_tree(tuple(map(Attachment, heads))), words).splitlines() == [
        "{The old} > ferryman > said** < that",
        "that < ({his youngest} > daughter > had < painted)",
        "painted < (every > boat < in < (the > harbour))",
    ]


@pytest.mark.parametrize("head", [lambda n: n, lambda n: min(n, 1)], ids=["deep", "wide"])
def test_lines_stay_short_in_huge_trees(head):
    words = Sentence.from_forms(f"x{n}" for n in range(1000))
    analysis = from_tree(tuple(Attachment(head(n)) for n in range(1000)))
    text = LAYER.write(analysis, words)
    assert max(map(len, text.splitlines())) <= 60
    reading = LAYER.review(text, words)
    assert (reading.value, reading.problems) == (analysis, ())
