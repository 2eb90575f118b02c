"""The array type of scores, and their conversion to probabilities."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

Float = TypeVar("Float", np.float32, np.float64)


def log_softmax(scores: NDArray[Float]) -> NDArray[Float]:
    """Normalise each row of scores to log probabilities.

    >>> np.exp(log_softmax(np.array([[5.0, 5.0, -np.inf]]))).tolist()
    [[0.5, 0.5, 0.0]]
    """
    shifted: NDArray[Float] = scores - scores.max(axis=-1, keepdims=True)
    shifted -= np.log(np.exp(shifted).sum(axis=-1, keepdims=True))
    return shifted


def sigmoid(log_odds: Floats) -> Floats:
    """Convert log odds to probabilities.

    >>> sigmoid(np.array([0.0, -np.inf])).tolist()
    [0.5, 0.0]
    """
    probabilities: Floats = np.exp(-np.logaddexp(0, -log_odds))
    return probabilities


def without_loops(scores: Floats) -> Floats:
    """A copy of arc scores in which no word can be its own parent."""
    copy = scores.copy()
    np.fill_diagonal(copy[:, 1:], -np.inf)
    return copy


def tempered(scores: NDArray[Float], temperature: float) -> NDArray[Float]:
    """Apply temperature scaling to log probabilities. Above 1, they become less sure.

    >>> np.exp(tempered(np.log([[0.9, 0.1]]), 2)).round(2).tolist()
    [[0.75, 0.25]]
    """
    return scores if temperature == 1 else log_softmax(scores / temperature)
