from itertools import pairwise, product

import numpy as np
import pytest

from parser_backend.decoding.spans import TagTransitions, best_tags, tag_marginals
from parser_backend.layers.mwe.value import TAGS, may_follow

GRAMMAR = TagTransitions.of(TAGS, may_follow, edge="O")


@pytest.mark.parametrize("length", [1, 2, 3, 4, 5])
def test_the_best_tags_and_the_marginals_are_those_found_by_enumeration(length):
    allowed = [
        columns
        for columns in product(range(len(TAGS)), repeat=length)
        if all(may_follow(TAGS[a], TAGS[b]) for a, b in pairwise([0, *columns, 0]))
    ]
    for seed in range(5):
        scores = 3 * np.random.default_rng(seed).normal(size=(length, len(TAGS)))
        weights = np.exp([scores[range(length), columns].sum() for columns in allowed])
        marginals = np.zeros_like(scores)
        for columns, weight in zip(allowed, weights / weights.sum(), strict=True):
            marginals[range(length), columns] += weight
        assert tuple(best_tags(scores, GRAMMAR)) == allowed[weights.argmax()]
        assert tag_marginals(scores, GRAMMAR) == pytest.approx(marginals)


@pytest.mark.parametrize("decode", [best_tags, tag_marginals])
def test_scores_that_allow_no_tagging_are_refused(decode):
    scores = np.zeros((1, len(TAGS)))
    scores[0, TAGS.index("O")] = -np.inf
    with pytest.raises(ValueError, match="no tagging"):
        decode(scores, GRAMMAR)
