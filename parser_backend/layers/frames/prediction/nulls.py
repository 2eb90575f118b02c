"""Null instantiations: which of a frame's roles that have no words are understood all the same."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats
from parser_backend.layers.frames.prediction.elements import Shortlist
from parser_backend.layers.frames.prediction.lexicon import Repertoire
from parser_backend.layers.frames.prediction.valence import NULL_KINDS
from parser_backend.layers.frames.value import Element, FrameInstance
from parser_backend.model.guesses import Odds

ROLE_STATES = 7
"""How many facts `role_states` gives about a role."""
_LEAST_PROBABILITY = 0.5


def filled_roles(instance: FrameInstance) -> frozenset[str]:
    return frozenset(element.role for element in instance.elements if element.spans)


@lru_cache(maxsize=5000)
def role_states(repertoire: Repertoire, entry: int, filled: frozenset[str]) -> NDArray[np.float32]:
    """Say for each role whether it is filled, and what the lexicon makes of the others that are."""
    roles = [repertoire.roles[number] for number in repertoire.role_set(entry).numbers]
    core_sets = repertoire.entries[entry].core_sets
    grouped = {name for core_set in core_sets for name in core_set}
    covered = {name for core_set in core_sets if filled & set(core_set) for name in core_set}
    excluded = {name for role in roles if role.name in filled for name in role.excludes}
    required = {name for role in roles if role.name in filled for name in role.requires}
    states = [
        (
            role.name in filled,
            role.standing == "core",
            role.standing == "core-unexpressed",
            role.name in grouped,
            role.name in covered,
            role.name in excluded or not filled.isdisjoint(role.excludes),
            role.name in required,
        )
        for role in roles
    ]
    return np.array(states, dtype=np.float32).reshape(-1, ROLE_STATES)


def likely_nulls(
    instance: FrameInstance, shortlist: Shortlist, probabilities: Floats
) -> Iterator[tuple[Element, Odds]]:
    """Propose each null instantiation that is more likely than not, with the odds of each kind.

    `probabilities` has a row for each role, and columns for none and for NULL_KINDS. They assume
    that the role has no words, and the shortlist says how likely that is.
    """
    names, present = shortlist.role_set.names, {element.role for element in instance.elements}
    for role in np.flatnonzero(probabilities[: len(names), 0] < _LEAST_PROBABILITY).tolist():
        kinds = probabilities[role, 1:] * (1 - shortlist.roles[:, role]).prod()
        if names[role] not in present and kinds.max() > _LEAST_PROBABILITY:
            odds = dict(zip(NULL_KINDS, kinds.tolist(), strict=True))
            yield Element(names[role], null=NULL_KINDS[kinds.argmax()]), odds
