from hypothesis import given
from hypothesis import strategies as st

from parser_backend.model.network import windows


@given(st.lists(st.integers(1, 8), max_size=200), st.integers(16, 64))
def test_each_word_is_kept_once_from_a_window_that_fits(lengths, size):
    cover = list(windows(lengths, size))
    assert [word for _, kept in cover for word in kept] == list(range(len(lengths)))
    for read, kept in cover:
        assert set(kept) <= set(read)
        assert sum(lengths[read.start : read.stop]) <= size
