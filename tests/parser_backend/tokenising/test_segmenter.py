"""All three ways of segmenting, through the parser."""

import time

import pytest
import regex
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Field, Sentence

PARSER = Parser()
WAYS = [("ud", "en"), ("tweet", "en"), ("ud", "fr")]
PIECES = [
    *"ab A.,'!-:)@#1 \n\r\t\x00\x1c\xa0\u200b\u0301\u200d\u0600。字👍🏽🇩",
    "n't",
    "http://",
    "dont",
]


def segment(text, style="ud", language="en", running_text=True):
    item = Item(Sentence(text), running_text=running_text)
    return [each.sentence for each in PARSER.segment([item], style, language)]


def test_abbreviations_do_not_end_sentences():
    expected = ["Dr. Lee paid $3.50 for it in the U.S. last May.", "Was it worth that?", "No."]
    assert [sentence.text for sentence in segment(" ".join(expected))] == expected


@pytest.mark.parametrize("apostrophe", "'’")
def test_clitics_are_words_of_a_multiword_token(apostrophe):
    [sentence] = segment("I cannot go and Kim's dog won't.".replace("'", apostrophe))
    parts = [" ".join(token.parts).replace(apostrophe, "'") for token in sentence.tokens]
    assert list(filter(None, parts)) == ["can not", "Kim 's", "wo n't"]


def test_tokens_follow_the_treebank():
    [sentence] = segment('A well-known firm (see www.a.com/b) sold 1,200 "units"😀 at 9:30.')
    spaced = 'A well - known firm ( see www.a.com/b ) sold 1,200 " units " 😀 at 9:30 .'
    assert sentence.words == tuple(spaced.split())


def test_a_line_break_ends_a_post_but_not_a_wrapped_line():
    wrapped = "The committee met on Monday to hear what the\nMinister of Transport had to say."
    posts = ["so tired today", "@kim me too lol"]
    found = segment(wrapped + "\n\n" + "\n".join(posts))
    assert [sentence.text for sentence in found] == [wrapped, *posts]


def test_among_tweets_a_post_stays_whole_but_a_paragraph_does_not():
    post = "Rain again. I give up."
    assert [sentence.text for sentence in segment(post, "tweet")] == [post]
    assert len(segment(" ".join([post] * 20), "tweet")) == 40


def test_a_paragraph_longer_than_the_window_is_split_throughout():
    expected = [f"The train left platform {number} a little late." for number in range(100)]
    assert [sentence.text for sentence in segment(" ".join(expected))] == expected


@pytest.mark.parametrize(("style", "language"), WAYS)
def test_a_sentence_is_tokenised_and_never_split(style, language):
    text = " It rained.\n\nWe left. "
    [sentence] = segment(text, style, language, running_text=False)
    assert (sentence.text, sentence.words) == (text, ("It", "rained", ".", "We", "left", "."))


@pytest.mark.parametrize(("style", "language"), WAYS)
@settings(max_examples=150)
@given(text=st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_tokens_spell_the_text_exactly(style, language, text):
    sentences = segment(text, style, language)
    assert "".join(word for each in sentences for word in each.words) == "".join(text.split())
    for sentence in sentences:
        assert sentence.text in text
        for token in sentence.tokens:
            assert sentence.text[token.start : token.end] == token.form
            if regex.match(r"\p{M}", token.form):
                assert not sentence.text[token.start - 1 : token.start].strip()


@pytest.mark.parametrize(("style", "language"), WAYS)
@pytest.mark.parametrize("unit", ["a", "a.", "(", "http://(", "1,", "a@"])
def test_a_long_run_without_spaces_takes_little_time(style, language, unit):
    segment("Load it.")
    started = time.process_time()
    segment(unit * (6000 // len(unit)), style, language)
    assert time.process_time() - started < 4


def test_sentences_inherit_from_their_paragraph():
    metadata = (Field("newpar", None), Field("genre", "diary"))
    paragraph = Sentence("It rained all day.\n\nWe left.", id="p", metadata=metadata)
    done = Item(Sentence.from_forms(["Leave.me", "alone"]))
    first, second, third = PARSER.segment([Item(paragraph, running_text=True, line=7), done])
    assert (first.sentence.id, first.line, first.sentence.metadata) == ("p-1", 7, metadata)
    assert (second.sentence.id, second.line, second.sentence.metadata) == ("p-2", 9, metadata[1:])
    assert not first.running_text
    assert third is done


def test_an_unknown_style_is_refused():
    with pytest.raises(InputError, match="choose from ud, tweet"):
        PARSER.segment([], style="penn")
