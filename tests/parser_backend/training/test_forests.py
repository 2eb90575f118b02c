"""The marginal likelihood of a partial GFL annotation, against a sum over every tree."""

import pytest
import torch
from hypothesis import assume, given, settings

from parser_backend.layers.gfl.value import ROOT
from parser_backend.training.forests import log_likelihood
from parser_backend.training.tasks import gfl
from tests.parser_backend.layers.gfl.examples import LETTERS, analyses, meaning
from tests.parser_backend.layers.gfl.test_scoring import all_trees, fits

LENGTH = len(LETTERS.words)


def random_arcs():
    scores = 3 * torch.randn(LENGTH, LENGTH + 1, generator=torch.Generator().manual_seed(0))
    return scores.requires_grad_()


def by_enumeration(arcs, analysis):
    likelihoods = []
    for tree in (tree for tree in all_trees(analysis.lexicals) if fits(tree, analysis)):
        parents = list(range(1, LENGTH + 1))
        for node, parent in tree.items():
            for word in node.words:
                parents[word] = node.words[0] + 1
            parents[node.words[0]] = 0 if parent == ROOT else parent.words[0] + 1
        likelihoods.append(arcs[range(LENGTH), parents].sum())
    return torch.stack(likelihoods).logsumexp(0) if likelihoods else None


def assert_exact(analysis):
    scores = random_arcs()
    expected = by_enumeration(scores.log_softmax(-1), analysis)
    assume(expected is not None)
    found = log_likelihood(scores.log_softmax(-1), gfl.forests(analysis, LENGTH))
    torch.testing.assert_close(found, expected, atol=1e-3, rtol=0)
    slopes = [torch.autograd.grad(each, scores)[0] for each in (found, expected)]
    torch.testing.assert_close(*slopes, atol=1e-3, rtol=0)


@settings(max_examples=40)
@given(analyses(4, most_arcs=2))
def test_the_likelihood_and_its_gradient_equal_enumeration(analysis):
    assert_exact(analysis)


@pytest.mark.parametrize(
    ("text", "trees"),
    [("(a b) < c ; (a b) < d", 2), ("((a b)* c d) < e ; b < f", 6), ("[a c] b d", 16)],
)
def test_with_even_scores_it_counts_the_trees(text, trees):
    forests = gfl.forests(meaning(text, LETTERS), LENGTH)
    count = log_likelihood(torch.zeros(LENGTH, LENGTH + 1), forests).exp()
    assert count.item() == pytest.approx(trees)


def test_with_too_many_choices_of_top_it_is_an_upper_bound(monkeypatch):
    monkeypatch.setattr(gfl, "MOST_CHOICES", 1)
    analysis, arcs = meaning("(a b) < c ; (a b) < d", LETTERS), random_arcs().log_softmax(-1)
    [forest] = gfl.forests(analysis, LENGTH)
    assert log_likelihood(arcs, [forest]) > by_enumeration(arcs, analysis)


def test_a_model_that_is_sure_of_a_cycle_is_led_out_of_it():
    scores = torch.tensor([[0.0, 0, 200], [0, 200, 0]], requires_grad=True)
    likelihood = log_likelihood(scores.log_softmax(-1), [[{0, 2}, {0, 1}]])
    [slopes] = torch.autograd.grad(likelihood, scores)
    assert likelihood.isfinite()
    assert (slopes[:, 0] > 0.1).all()
