"""Null instantiations: which of a frame's roles that have no words are understood all the same."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats
from parser_backend.layers.frames.prediction.lexicon import Repertoire
from parser_backend.layers.frames.prediction.valence import NULL_KINDS
from parser_backend.layers.frames.value import Element, FrameInstance

ROLE_STATES = 7
"""How many facts `role_states` gives about a role."""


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
    instance: FrameInstance, names: Sequence[str], probabilities: Floats
) -> Iterator[tuple[Element, Floats]]:
    """Propose a null instantiation wherever one kind is likelier than none, with each kind's odds.

    `probabilities` has a row for each role, and columns for none and for NULL_KINDS.
    """
    present = {element.role for element in instance.elements}
    best = probabilities[: len(names)].argmax(axis=1).tolist()
    for name, kind, row in zip(names, best, probabilities, strict=False):
        if kind and name not in present:
            yield Element(name, null=NULL_KINDS[kind - 1]), row[1:]
