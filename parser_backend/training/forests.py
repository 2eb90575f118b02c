"""The likelihood of the trees that a partial annotation supports, by the matrix-tree theorem."""

from collections.abc import Collection, Sequence
from typing import TypeAlias

import torch
from torch import Tensor

Forest: TypeAlias = Sequence[Collection[int]]
"""The trees in which each word has one of these parents. A word's own number leaves it out."""

_FAINTEST = -23.0
"""The least log share of an allowed arc, so that a model that is sure of a cycle still learns."""


def log_likelihood(arcs: Tensor, forests: Sequence[Forest]) -> Tensor:
    """Of all the trees in some forests that share none.

    `arcs` are log probabilities by word and parent, and a tree is as likely as the product of its
    arcs. So for a single tree, this is minus the usual cross-entropy.

    >>> even = torch.full((2, 3), 1 / 3).log()
    >>> round(9 * log_likelihood(even, [[{0, 2}, {0, 1}]]).exp().item())
    3
    """
    allowed = torch.zeros((len(forests), *arcs.shape), dtype=torch.bool)
    for own, forest in zip(allowed, forests, strict=True):
        words = [word for word, parents in enumerate(forest) for _ in parents]
        own[words, [parent for parents in forest for parent in parents]] = True
    scores = arcs.double().masked_fill(~allowed, -torch.inf)
    # Each word's total is taken out of the determinant, which then neither overflows nor vanishes.
    totals = scores.logsumexp(-1, keepdim=True)
    relative = arcs.double() - totals
    lifted = relative + (_FAINTEST - relative.detach()).clamp(min=0)
    shares = lifted.masked_fill(~allowed, -torch.inf).exp()
    to_others = shares[..., 1:] * (1 - torch.eye(len(arcs)))
    laplacians = torch.diag_embed(shares.sum(-1)) - to_others
    each: Tensor = totals.sum((1, 2)) + torch.linalg.slogdet(laplacians).logabsdet
    return each.logsumexp(0).float()
