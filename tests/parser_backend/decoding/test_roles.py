from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from parser_backend.decoding.roles import Rules, best_roles


def is_valid(fillings, spans, rules):
    roles = [role for _, role in fillings]
    words = [word for span, _ in fillings for word in range(*spans[span])]
    return (
        len(words) == len(set(words))
        and all(a != b or a in rules.repeatable for a, b in combinations(roles, 2))
        and all(a not in roles or b in roles for a, b in rules.requires)
        and all(a not in roles or b not in roles for a, b in rules.excludes)
    )


def by_brute_force(spans, gains, rules):
    choices = product([None, *range(gains.shape[1])], repeat=len(spans))
    all_fillings = ([(n, r) for n, r in enumerate(choice) if r is not None] for choice in choices)
    return max(sum(gains[f] for f in each) for each in all_fillings if is_valid(each, spans, rules))


def random_problem(seed):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 7, 5).tolist()
    spans = [(start, start + int(random.integers(1, 4))) for start in starts]
    gains = np.where(random.random((5, 3)) < 0.15, -np.inf, random.normal(size=(5, 3)))
    pairs = [(a, b) for a, b in product(range(3), repeat=2) if a != b]
    return (
        spans,
        gains,
        Rules(
            frozenset(role for role in range(3) if random.random() < 0.3),
            tuple(pair for pair in pairs if random.random() < 0.2),
            tuple(pair for pair in pairs if random.random() < 0.15),
        ),
    )


def test_the_decoder_finds_what_brute_force_does():
    rules_mattered = 0
    for seed in range(120):
        spans, gains, rules = random_problem(seed)
        fillings = best_roles(spans, gains, rules)
        assert is_valid(fillings, spans, rules), seed
        total = sum(gains[filling] for filling in fillings)
        assert total == pytest.approx(by_brute_force(spans, gains, rules)), seed
        rules_mattered += fillings != best_roles(spans, gains, Rules(frozenset(range(3))))
    assert 30 < rules_mattered < 110


def test_a_full_shortlist_that_fights_over_every_role_is_shared_out_exactly():
    gains = np.random.default_rng(0).dirichlet(np.full(8, 0.3), 12) - 0.4
    spans = [(start, start + 1) for start in range(12)]
    rows, columns = linear_sum_assignment(np.maximum(gains, 0), maximize=True)
    wanted = [pair for pair in zip(rows, columns, strict=True) if gains[pair] > 0]
    assert best_roles(spans, gains, Rules()) == wanted


def test_a_chain_of_requirements_is_paid_for_or_given_up():
    spans, rules = [(0, 1), (1, 2), (2, 3)], Rules(requires=((0, 1), (1, 2)))
    gains = np.where(np.eye(3), -1.0, -np.inf)
    gains[0, 0] = 3
    assert best_roles(spans, gains, rules) == [(0, 0), (1, 1), (2, 2)]
    gains[0, 0] = 1
    assert best_roles(spans, gains, rules) == []


@pytest.mark.parametrize("shape", [(0, 3), (2, 0)])
def test_without_spans_or_roles_nothing_is_filled(shape):
    assert best_roles([(0, 1), (1, 2)][: shape[0]], np.ones(shape), Rules()) == []
