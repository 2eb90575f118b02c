from itertools import chain, combinations

import numpy as np
import pytest

from parser_backend.decoding.spans import best_cover


def tiles(spans, length):
    return [word for span in sorted(spans) for word in range(*span)] == [*range(length)]


@pytest.mark.parametrize("seed", range(40))
def test_the_cover_is_the_best_of_all_subsets_that_tile_the_words(seed):
    random = np.random.default_rng(seed)
    length = int(random.integers(1, 6))
    spans = [(word, word + 1) for word in range(length)]
    spans += [tuple(sorted(random.choice(length + 1, 2, replace=False))) for _ in range(5)]
    scores = random.normal(size=len(spans))
    subsets = chain.from_iterable(combinations(range(len(spans)), n + 1) for n in range(length))
    covers = [list(each) for each in subsets if tiles([spans[n] for n in each], length)]
    assert sorted(best_cover(spans, scores, length)) == max(covers, key=lambda c: scores[c].sum())


def test_a_word_that_no_span_covers_is_refused():
    with pytest.raises(ValueError, match="do not cover"):
        best_cover([(0, 1), (2, 3)], [0.0, 0.0], 3)
