from hypothesis import given
from hypothesis import strategies as st

from parser_backend import Sentence, retokenising

forms = st.lists(st.text("ab😀é", min_size=2, max_size=4), min_size=3, max_size=6)


@given(forms, st.sampled_from(["", " ", "\n "]), st.integers(0, 1), st.integers(0, 4))
def test_every_change_keeps_tokens_in_their_text_and_accounts_for_each_word(
    forms, gap, token, parts
):
    old = Sentence.from_forms(forms, gap.join(forms), {1: ("x", "y", "z")})
    changes = [
        retokenising.split_token(old, token, [forms[token][:1], forms[token][1:]]),
        retokenising.join_tokens(old, token, token + 1),
        retokenising.group_tokens(old, token, token + 1),
        retokenising.correct_token(old, token, "longer"),
        retokenising.set_words(old, token, ["p"] * parts),
        *retokenising.split_sentence(old, token + 1),
    ]
    for change in changes:
        new, reached = change.new, [word for image in change.images for word in image]
        assert all(new.text[t.start : t.end] == t.form for t in new.tokens)
        assert len(change.images) == len(old.words)
        assert reached == sorted(reached)
        assert set(reached) == set(range(len(new.words)))


def test_a_token_that_the_text_lacks_does_not_take_a_later_ones_place():
    sentence = Sentence.from_forms(["the", "cat", "saw", "the", "dog"], "teh cat saw the dog")
    assert [(token.start, token.end) for token in sentence.tokens] == [
        (0, 0),
        (4, 7),
        (8, 11),
        (12, 15),
        (16, 19),
    ]
