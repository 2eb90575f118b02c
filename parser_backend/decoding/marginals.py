"""How likely each arc is over all trees, by the matrix-tree theorem (Koo et al. 2007)."""

import numpy as np

from parser_backend.decoding.arrays import Floats, without_loops

_FAINTEST = -23.0
"""An allowed arc weighs at least e to this power of its word's best, so the matrix inverts well."""


def arc_marginals(scores: Floats, *, single_root: bool) -> Floats:
    """The probability of each arc, when that of a tree grows as the exponential of its score.

    The allowed arcs must make at least one tree.

    >>> arc_marginals(np.zeros((2, 3)), single_root=True).round(2).tolist()
    [[0.5, 0.0, 0.5], [0.5, 0.5, 0.0]]
    """
    scores = without_loops(scores)
    relative = scores - scores.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(relative, _FAINTEST)) * np.isfinite(scores)
    to_root, to_word = weights[:, 0], weights[:, 1:]
    laplacian = np.diag(to_word.sum(axis=1)) - to_word
    if single_root:
        laplacian[:, 0] = to_root
    else:
        laplacian += np.diag(to_root)
    # An arc's probability is its weight times the slope of the log determinant in that weight.
    slopes = np.linalg.inv(laplacian).T
    root_slopes = (slopes[:, 0] if single_root else slopes.diagonal()).copy()
    if single_root:
        slopes[:, 0] = 0
    to_root *= root_slopes
    to_word *= slopes.diagonal()[:, None] - slopes
    marginals: Floats = np.abs(weights).clip(max=1)
    return marginals
