"""From rows of probabilities to the guesses that an annotation keeps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import itemgetter

from parser_backend.decoding.arrays import Floats
from parser_backend.item import Guess

_LEAST_PLAUSIBLE = 0.005
_MOST_CANDIDATES = 5
_DIGITS = 3

Odds = dict[str, float]
"""The probability of each plausible label for one decision."""


class DeferredGuesses(Mapping[str, Guess]):
    """Guesses that are worked out when first read, since most file formats never ask for them."""

    def __init__(self, work_out: Callable[[], Mapping[str, Guess]]) -> None:
        self._work_out = work_out

    @cached_property
    def _guesses(self) -> Mapping[str, Guess]:
        return self._work_out()

    def __getitem__(self, slot: str) -> Guess:
        return self._guesses[slot]

    def __iter__(self) -> Iterator[str]:
        return iter(self._guesses)

    def __len__(self) -> int:
        return len(self._guesses)

    def __repr__(self) -> str:
        return repr(self._guesses)


def plausible(probabilities: Floats, labels: Sequence[str]) -> list[Odds]:
    """Turn each row into probabilities by label, dropping tiny ones and adding up repeats.

    >>> import numpy as np
    >>> plausible(np.array([[0.5, 0.25, 0.25, 0.0]]), ["N", "V", "N", "A"])
    [{'N': 0.75, 'V': 0.25}]
    """
    # Searching a flat array is several times quicker.
    places = (probabilities >= _LEAST_PLAUSIBLE).ravel().nonzero()[0]
    odds: list[Odds] = [{} for _ in range(len(probabilities))]
    for place, probability in zip(
        places.tolist(), probabilities.take(places).tolist(), strict=True
    ):
        row, column = divmod(place, probabilities.shape[1])
        odds[row][labels[column]] = odds[row].get(labels[column], 0.0) + probability
    return odds


def guess(odds: Mapping[str, float], chosen: str) -> Guess:
    """Make a `Guess` for the chosen label, which need not be the likeliest.

    >>> guess({"V": 0.25, "N": 0.75}, "V")
    Guess(probability=0.25, candidates=(('N', 0.75), ('V', 0.25)))
    """
    ranked = sorted(odds.items(), key=itemgetter(1), reverse=True)[:_MOST_CANDIDATES]
    candidates = tuple((label, round(probability, _DIGITS)) for label, probability in ranked)
    return Guess(round(odds.get(chosen, 0.0), _DIGITS), candidates)
