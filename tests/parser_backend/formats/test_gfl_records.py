"""What holds for all four of the formats that carry GFL."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.formats.detection import detect_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.tree import from_tree
from parser_backend.sentence import Field, Sentence
from tests.parser_backend.layers.gfl.examples import LETTERS, analyses, meaning, sentences, trees
from tests.parser_backend.layers.gfl.files import read, write

LOSSLESS = ["gfl", "gfl-web", "fudg-json"]
ALL = [*LOSSLESS, "conll"]
ITEM = Item(
    replace(LETTERS, id="s1"),
    (
        Annotation("gfl", meaning("a > b**"), author="first"),
        Annotation("gfl", meaning("a** < [b c]"), author="model 1", predicted=True),
    ),
)


@settings(max_examples=60)
@given(analyses(5), sentences(5))
def test_any_analysis_of_any_words_comes_back(analysis, sentence):
    for name in LOSSLESS:
        (item,) = read(name, write(name, [Item(sentence, (Annotation("gfl", analysis),))])[0])
        assert (item.sentence.words, item.annotations[0].value) == (sentence.words, analysis)


@settings(max_examples=60)
@given(trees(5).map(from_tree), sentences(5))
def test_any_tree_of_any_words_comes_back_from_conll(analysis, sentence):
    (item,) = read("conll", write("conll", [Item(sentence, (Annotation("gfl", analysis),))])[0])
    assert (len(item.sentence.words), item.annotations[0].value) == (5, analysis)


@pytest.mark.parametrize("name", ALL)
def test_each_annotation_gets_a_record_in_a_file_that_is_recognised(name):
    text, _ = write(name, [ITEM])
    assert detect_format(Source("test", text.encode())).name == name
    assert [i.annotations[0].value for i in read(name, text)] == [a.value for a in ITEM.annotations]


@pytest.mark.parametrize("name", LOSSLESS)
def test_authors_predictions_metadata_and_the_exact_text_are_kept(name):
    text = "ab\tc\n% TEXT\nd"
    sentence = Sentence.from_forms(["a", "b", "c", "%", "TEXT", "d"], text)
    sentence = replace(sentence, id="s1", metadata=(Field("genre", "---\nblog"),))
    items = read(name, write(name, [replace(ITEM, sentence=sentence)])[0])
    assert [(i.annotations[0].author, i.annotations[0].predicted) for i in items] == [
        ("first", False),
        ("model 1", True),
    ]
    assert items[0].sentence == replace(sentence, origin=name)


@pytest.mark.parametrize("name", ALL)
def test_an_unreadable_annotation_is_written_back_or_counted(name):
    typed = "a > (\n---\n% ID 9\nb"
    text, left_out = write(name, [Item(LETTERS, (Annotation("gfl", None, typed),))])
    if name in ("gfl", "gfl-web"):
        (item,) = read(name, text)
        assert (item.annotations[0].value, item.annotations[0].text) == (None, typed)
    else:
        assert (text, left_out["`gfl` annotations that cannot be read"]) == ("", 1)


@pytest.mark.parametrize("name", ALL)
def test_other_layers_and_untokenised_text_are_counted(name):
    items = [Item(Sentence("raw")), ITEM.with_annotation(Annotation("ud", object()))]
    assert write(name, items)[1].items() >= {
        ("sentences without tokens", 1),
        ("`ud` annotations", 1),
    }


@pytest.mark.parametrize("name", ALL)
@settings(max_examples=50)
@given(data=st.data())
def test_a_damaged_file_gives_items_or_located_problems(name, data):
    text = write(name, [ITEM])[0]
    start = data.draw(st.integers(0, len(text)))
    damage = data.draw(st.text('"[]{},:\t\n %-019_²', max_size=2))
    damaged = text[:start] + damage + text[start + data.draw(st.integers(0, 6)) :]
    found = read(name, damaged)
    assert all(
        1 <= (f.line if isinstance(f, Item) else f.place.line) <= len(damaged.split("\n"))
        for f in found
    )
    assert write(name, [f for f in found if isinstance(f, Item)])[0] or not isinstance(
        found[0], Item
    )
