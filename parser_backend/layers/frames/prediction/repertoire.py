"""The frames and rolesets that the heads know, and their roles, numbered as their vectors are."""

from collections.abc import Mapping
from enum import IntEnum
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from parser_backend.decoding.roles import Rules
from parser_backend.layers.frames.inventory import MODIFIERS, frame_name
from parser_backend.layers.frames.value import Inventory, inventory_of
from parser_backend.lexicons.base import Entry, Lexicon, Role, plain_name

UNLISTED = 0
"""The number of the entry that stands in for any roleset that PropBank lacks.

In training, nearly all of those are light verbs.
"""

_LIGHT_VERB, _TRANSITIVE = ".LV", "hit-01"
_STAND_IN = Entry("", "", roles=tuple(Role(f"ARG{number}", "") for number in range(3)))
_MODIFIERS = [Role(name, meaning, "peripheral") for name, meaning in MODIFIERS.items()]


class Piece(IntEnum):
    """What a span is to its role. Only PropBank tells relative pronouns from further pieces."""

    FIRST = 0
    FURTHER = 1
    RELATIVE = 2


RELATIVE = "R-"


def column(role: int, piece: Piece) -> int:
    """The decoder takes each piece of each role for a role of its own."""
    return role * len(Piece) + piece


class RoleSet(NamedTuple):
    """An entry's roles. `numbers` are those of their vectors, and `rules` speak of columns."""

    names: tuple[str, ...]
    numbers: tuple[int, ...]
    rules: Rules


class Repertoire:
    def __init__(self, lexicons: Mapping[Inventory, Lexicon]) -> None:
        frames, rolesets = lexicons["framenet"].entries, lexicons["propbank"].entries
        self.lexicons = lexicons
        self.entries = [_STAND_IN, *frames.values(), *rolesets.values()]
        self.frames = range(1, 1 + len(frames))
        """The numbers of FrameNet's entries."""
        self.roles = [*_MODIFIERS, *(role for entry in self.entries for role in entry.roles)]
        self.numbers: Mapping[Inventory, Mapping[str, int]] = {
            "framenet": {name: n for n, name in enumerate(frames, self.frames.start)},
            "propbank": {name: n for n, name in enumerate(rolesets, self.frames.stop)},
        }
        sizes = (len(entry.roles) for entry in self.entries)
        self.first_roles = list(accumulate(sizes, initial=len(_MODIFIERS)))
        """The number of each entry's first role. PropBank's modifiers come before them all."""
        self.role_set = cache(self._role_set)

    def number(self, frame: str) -> int | None:
        """None for a frame that FrameNet lacks, whose roles cannot be guessed."""
        if inventory_of(frame) == "framenet":
            return self.numbers["framenet"].get(frame)
        return self.numbers["propbank"].get(plain_name(frame), UNLISTED)

    def pattern(self, frame: str) -> int | None:
        """The entry whose roles a frame is given. A new verb goes by a plain transitive one."""
        entry = self.number(frame)
        if entry == UNLISTED and not frame.endswith(_LIGHT_VERB):
            return self.numbers["propbank"].get(_TRANSITIVE, UNLISTED)
        return entry

    def name(self, entry: int) -> str:
        """As instances spell it."""
        name = self.entries[entry].name
        return name if entry in self.frames else frame_name(name)

    def _role_set(self, entry: int) -> RoleSet:
        numbers = list(range(*self.first_roles[entry : entry + 2]))
        if entry not in self.frames:
            numbered = {
                self.roles[n].name: n for n in numbers if self.roles[n].name[3:].isdecimal()
            }
            numbers = [*numbered.values(), *range(len(_MODIFIERS))]
        roles = [self.roles[number] for number in numbers]
        return RoleSet(tuple(role.name for role in roles), tuple(numbers), _rules(roles))


def _rules(roles: list[Role]) -> Rules:
    firsts = {role.name: column(number, Piece.FIRST) for number, role in enumerate(roles)}
    furthers = {first + Piece.FURTHER: first for first in firsts.values()}
    modifiers = (first for name, first in firsts.items() if name.startswith("ARGM-"))

    def columns(pairs: list[tuple[str, str]]) -> list[tuple[int, int]]:
        return [(firsts[a], firsts[b]) for a, b in pairs if a != b and b in firsts]

    requires = columns([(role.name, other) for role in roles for other in role.requires])
    excludes = columns([(role.name, other) for role in roles for other in role.excludes])
    return Rules(
        frozenset([*furthers, *modifiers]), (*furthers.items(), *requires), tuple(excludes)
    )
