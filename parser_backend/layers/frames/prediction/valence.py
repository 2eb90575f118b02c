"""How the roles of each frame were realised in the training texts, by the lemma that evoked it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.frames.prediction.lexicon import Repertoire
from parser_backend.layers.frames.value import FrameInstance

NULL_KINDS = ("DNI", "INI", "CNI", "INC")
"""The null instantiations that the parser can propose."""
_PHRASE, _TARGET = "phrase", "target"
_REALISATIONS = (_PHRASE, _TARGET, *NULL_KINDS)
_INSTANCES = ""

VALENCE = 2 * (len(_REALISATIONS) + 2)
"""How many numbers describe a role: half of them for the lemma, and half for the whole frame."""

ValenceCounts: TypeAlias = Mapping[str, Mapping[str, Mapping[str, int]]]
"""By frame, lemma, and one of `realisations`."""


def realisations(instance: FrameInstance) -> Iterator[str]:
    """Name what an instance adds to the counts: itself, and each role with how it is realised.

    >>> from parser_backend.layers.frames.value import Element, Span
    >>> roles = Element("Food", (Span(2, 2),)), Element("Cook", null="CNI")
    >>> list(realisations(FrameInstance((Span(2, 2),), "Cooking", "", roles)))
    ['', 'Food target', 'Cook CNI']
    """
    yield _INSTANCES
    for role, element in {each.role: each for each in instance.elements}.items():
        is_target = set(element.words) <= set(instance.words)
        yield f"{role} {element.null or (_TARGET if is_target else _PHRASE)}"


class Valence:
    """The counts as features of an entry's roles."""

    def __init__(self, repertoire: Repertoire, counts: ValenceCounts) -> None:
        self._repertoire, self._counts = repertoire, counts
        self._of_frame = cache(lambda entry: self._shares(entry, self._lemmas(entry).values()))
        self.features = lru_cache(maxsize=5000)(self._features)

    def _lemmas(self, entry: int) -> Mapping[str, Mapping[str, int]]:
        return self._counts.get(self._repertoire.entries[entry].name, {})

    def _features(self, entry: int, lemma: str) -> NDArray[np.float32]:
        own = self._lemmas(entry).get(lemma)
        return np.hstack([self._shares(entry, [own] if own else []), self._of_frame(entry)])

    def _shares(self, entry: int, tallies: Iterable[Mapping[str, int]]) -> NDArray[np.float32]:
        """A null instantiation's share is of the instances in which the role has no words."""
        names, total = self._repertoire.role_set(entry).names, Counter[str]()
        for tally in tallies:
            total.update(tally)
        shares = np.zeros((len(names), VALENCE // 2), dtype=np.float32)
        instances = total.pop(_INSTANCES, 0)
        for key, count in total.items():
            role, _, kind = key.rpartition(" ")
            if role in names and kind in _REALISATIONS:
                shares[names.index(role), _REALISATIONS.index(kind)] = count
        if instances:
            unfilled = instances - shares[:, :2].sum(axis=1, keepdims=True)
            shares[:, :2] /= instances + 0.5
            shares[:, 2:-2] /= unfilled + 0.5
            shares[:, -2], shares[:, -1:] = np.log1p(instances) / 3, np.log1p(unfilled) / 3
        return shares
