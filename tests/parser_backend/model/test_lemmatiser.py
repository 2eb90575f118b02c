from hypothesis import given
from hypothesis import strategies as st

from parser_backend.model.lemmatiser import apply_script, edit_script

words = st.text(st.characters(exclude_characters="\t"), min_size=1, max_size=8)


@given(words, words)
def test_a_script_makes_the_lemma_that_it_was_made_from(form, lemma):
    assert apply_script(edit_script(form, lemma), form) == lemma


def test_a_script_never_makes_an_empty_lemma():
    assert apply_script(edit_script("cats", "cat"), "s") is None
