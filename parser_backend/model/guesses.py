"""From rows of probabilities to the guesses that an annotation keeps."""

from collections.abc import Callable, ItemsView, Iterator, Mapping, Sequence
from functools import lru_cache
from math import exp, log
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from parser_backend.item import Guess

_LEAST_PLAUSIBLE = 0.005
_MOST_CANDIDATES = 5
_STEPS = 1000
"""Probabilities are kept to three decimals, which `round` would take four times as long for."""
_second = itemgetter(1)

Odds = dict[str, float]
"""The probability of each plausible label for one decision."""


class DeferredGuesses(Mapping[str, Guess]):
    """Guesses that are worked out when first read, since most file formats never ask for them."""

    def __init__(self, work_out: Callable[[], Mapping[str, Guess]]) -> None:
        self._found: Callable[[], Mapping[str, Guess]] | Mapping[str, Guess] = work_out

    @property
    def _guesses(self) -> Mapping[str, Guess]:
        found = self._found
        if callable(found):
            # This lets go of the scores, too.
            found = self._found = found()
        return found

    def items(self) -> ItemsView[str, Guess]:
        return self._guesses.items()

    def __getitem__(self, slot: str) -> Guess:
        return self._guesses[slot]

    def __iter__(self) -> Iterator[str]:
        return iter(self._guesses)

    def __len__(self) -> int:
        return len(self._guesses)

    def __repr__(self) -> str:
        return repr(self._guesses)


def plausible(probabilities: NDArray[np.floating], labels: Sequence[str]) -> list[Odds]:
    """Turn each row into probabilities by label, dropping tiny ones and adding up repeats.

    >>> import numpy as np
    >>> plausible(np.array([[0.5, 0.25, 0.25, 0.0]]), ["N", "V", "N", "A"])
    [{'N': 0.75, 'V': 0.25}]
    """
    return _by_label(probabilities, _LEAST_PLAUSIBLE, float, labels)


def plausible_of_logs(scores: NDArray[np.floating], labels: Sequence[str]) -> list[Odds]:
    """Do as `plausible` for log probabilities, of which only those that are kept are converted."""
    return _by_label(scores, log(_LEAST_PLAUSIBLE), exp, labels)


def plausible_of_few(scores: Sequence[float], labels: Sequence[str]) -> Odds:
    """Take the softmax of a few scores, for which arrays would only cost time.

    >>> plausible_of_few([2.0, 2.0, -9.0], ["N", "V", "A"]).keys()
    dict_keys(['N', 'V'])
    """
    best = max(scores)
    weights = [exp(score - best) for score in scores]
    total, odds = sum(weights), Odds()
    for label, weight in zip(labels, weights, strict=True):
        if weight >= _LEAST_PLAUSIBLE * total:
            odds[label] = odds.get(label, 0.0) + weight / total
    return odds


def _by_label(
    scores: NDArray[np.floating],
    least: float,
    probability: Callable[[float], float],
    labels: Sequence[str],
) -> list[Odds]:
    # Searching a flat array is several times quicker.
    places, width = (scores >= least).ravel().nonzero()[0], scores.shape[1]
    odds: list[Odds] = [{} for _ in range(len(scores))]
    found = map(probability, scores.take(places).tolist())
    for place, share in zip(places.tolist(), found, strict=True):
        row, label = odds[place // width], labels[place % width]
        row[label] = row[label] + share if label in row else share
    return odds


def guess(odds: Mapping[str, float], chosen: str) -> Guess:
    """Make a `Guess` for the chosen label, which need not be the likeliest.

    >>> guess({"V": 0.25, "N": 0.75}, "V")
    Guess(probability=0.25, candidates=(('N', 0.75), ('V', 0.25)))
    """
    own = int(odds.get(chosen, 0.0) * _STEPS + 0.5) / _STEPS
    if own and len(odds) == 1:
        return _only_guess(chosen, own)
    ranked = sorted(odds.items(), key=_second, reverse=True)[:_MOST_CANDIDATES]
    return Guess(own, tuple([(label, int(p * _STEPS + 0.5) / _STEPS) for label, p in ranked]))


@lru_cache(maxsize=4096)
def _only_guess(label: str, probability: float) -> Guess:
    """Most decisions have no rival, and one of a few labels, so they can share their guesses."""
    return Guess(probability, ((label, probability),))
