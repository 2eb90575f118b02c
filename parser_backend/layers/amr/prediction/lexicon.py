"""The parser's learned tables: what words have evoked, and what PropBank says that they can."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Integers
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.prediction.fragments import Core, Shell
from parser_backend.model.semantic.inputs import UNKNOWN

LEXICON = "lexicon"
"""The name of the table."""

COREFERENCE = ":same-as"
"""No role of AMR: it leads from a pronoun to the node that takes the pronoun's place."""

_ONLY_ONCE = (":polarity", ":mode", ":polite", ":unit", ":value", ":day", ":month", ":year")


def general_role(role: str) -> str:
    """The network does not count operands: they are numbered in the order of their words.

    >>> general_role(":op3"), general_role(":ARG3")
    (':op', ':ARG3')
    """
    return numbered[0] if (numbered := roles.numbering(role)) else role


def is_single(role: str) -> bool:
    """Whether a node can have only one relation with this role."""
    return roles.is_core(role) or role in (*_ONLY_ONCE, COREFERENCE)


class Usage(NamedTuple):
    """How often some words evoked a core, in which shell most often, and how often in that."""

    core: Core
    times: int
    shell: int
    shell_times: int


class Sense(NamedTuple):
    """A roleset that a lemma can evoke."""

    concept: str
    word_classes: str
    """PropBank's letters for the lemma: `v`, `n`, `j`."""
    times: int
    """How often the roleset is attested."""
    shell: int


class Argument(NamedTuple):
    """A core role of a roleset, with the percentage of examples that fill it, and do so early."""

    function: str
    filled: int
    leading: int


@dataclass(frozen=True)
class Labels:
    """The labels that the network has a row or column for, each with its number."""

    concepts: Mapping[str, int]
    roles: Sequence[str]
    shells: Sequence[Shell]
    """The first is a stand-in for no shell in particular."""

    def shell_number(self, shell: Shell) -> int:
        return self._shell_numbers.get(shell, UNKNOWN)

    @cached_property
    def shells_by_kind(self) -> Mapping[Hashable, Integers]:
        """The numbers of the shells that fit each kind of core."""
        return _places_of(shell.kind for shell in self.shells)

    @cached_property
    def shells_by_shape(self) -> Mapping[Hashable, Integers]:
        return _places_of(shell.shape for shell in self.shells)

    @cached_property
    def role_numbers(self) -> Mapping[str, int]:
        return {role: number for number, role in enumerate(self.roles)}

    @cached_property
    def core_roles(self) -> list[str]:
        return list(filter(roles.is_core, self.roles))

    @cached_property
    def single_roles(self) -> list[int]:
        return [number for number, role in enumerate(self.roles) if is_single(role)]

    @cached_property
    def _shell_numbers(self) -> dict[Shell, int]:
        return {shell: number for number, shell in enumerate(self.shells)}


@dataclass(frozen=True)
class Lexicon:
    labels: Labels
    phrases: Mapping[str, Sequence[Usage]]
    """By the words' keys with spaces between them. Evoking nothing is a usage too."""
    lemmas: Mapping[str, Sequence[Usage]]
    concepts: Mapping[str, int]
    """How often each was evoked by any words."""
    senses: Mapping[str, Sequence[Sense]]
    arguments: Mapping[str, Mapping[str, Argument]]
    """By roleset and role."""


def _places_of(keys: Iterable[Hashable]) -> dict[Hashable, Integers]:
    places = defaultdict(list)
    for place, key in enumerate(keys):
        places[key].append(place)
    return {key: np.array(numbers) for key, numbers in places.items()}
