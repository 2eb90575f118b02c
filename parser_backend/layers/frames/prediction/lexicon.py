"""The frames and roles that the heads know, and what lexicons and training texts say of a word."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from functools import cache, lru_cache
from itertools import accumulate
from math import log1p
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.roles import Rules
from parser_backend.layers.frames.inventory import MODIFIERS, frame_name
from parser_backend.layers.frames.value import Inventory, inventory_of
from parser_backend.layers.inflection import lemmas
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole, lemmas_of, plain_name

UNLISTED = 0
"""The number of the entry that stands in for any roleset that PropBank lacks.

In training, nearly all of those are light verbs.
"""

LIGHT_VERB, _TRANSITIVE = ".LV", "hit-01"
_STAND_IN = Entry("", "", roles=tuple(LexiconRole(f"ARG{number}", "") for number in range(3)))
_MODIFIERS = [LexiconRole(name, meaning, "peripheral") for name, meaning in MODIFIERS.items()]


class RolePart(IntEnum):
    """What a span is to its role. Only PropBank tells relative pronouns from further pieces."""

    FIRST = 0
    FURTHER = 1
    RELATIVE = 2


RELATIVE = "R-"


def column(role: int, piece: RolePart) -> int:
    """Return the decoder's column for a piece of a role, which it treats as a role of its own."""
    return role * len(RolePart) + piece


class RoleSet(NamedTuple):
    """An entry's roles. `numbers` are those of their vectors, and `rules` speak of columns."""

    names: tuple[str, ...]
    numbers: tuple[int, ...]
    rules: Rules


class Repertoire:
    """Numbers the frames, rolesets and roles that the heads have vectors for."""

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
        """The number of a frame's entry.

        None for a frame that FrameNet lacks, whose roles cannot be guessed.
        """
        if inventory_of(frame) == "framenet":
            return self.numbers["framenet"].get(frame)
        return self.numbers["propbank"].get(plain_name(frame), UNLISTED)

    def pattern(self, frame: str) -> int | None:
        """The entry whose roles a frame is given. A new verb goes by a plain transitive one."""
        entry = self.number(frame)
        if entry == UNLISTED and not frame.endswith(LIGHT_VERB):
            return self.numbers["propbank"].get(_TRANSITIVE, UNLISTED)
        return entry

    def name(self, entry: int) -> str:
        """Return an entry's name as frame instances spell it."""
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


def _rules(roles: list[LexiconRole]) -> Rules:
    firsts = {role.name: column(number, RolePart.FIRST) for number, role in enumerate(roles)}
    furthers = {first + RolePart.FURTHER: first for first in firsts.values()}
    modifiers = (first for name, first in firsts.items() if name.startswith("ARGM-"))

    def columns(pairs: list[tuple[str, str]]) -> list[tuple[int, int]]:
        return [(firsts[a], firsts[b]) for a, b in pairs if a != b and b in firsts]

    requires = columns([(role.name, other) for role in roles for other in role.requires])
    excludes = columns([(role.name, other) for role in roles for other in role.excludes])
    return Rules(
        frozenset([*furthers, *modifiers]), (*furthers.items(), *requires), tuple(excludes)
    )


# What a lexicon and the training texts say of a word or a phrase, as evidence for the heads.


EVIDENCE = 12
TRAITS = 8
"""How many numbers a listing gives for each of its entries, and for itself."""

_PARTS_OF_SPEECH = {"VERB": "v", "AUX": "v", "ADJ": "a", "ADV": "adv", "ADP": "prep"}
_PARTS_OF_SPEECH |= {"NUM": "num", "DET": "art", "SCONJ": "scon", "CCONJ": "c"}


class Use(NamedTuple):
    """How often something was `seen` in annotated text, and how often it `evoked` each entry."""

    seen: int
    evoked: Mapping[str, int]

    @classmethod
    def total(cls, uses: Iterable["Use"]) -> "Use":
        seen, evoked = 0, dict[str, int]()
        for use in uses:
            seen += use.seen
            for name, times in use.evoked.items():
                evoked[name] = evoked.get(name, 0) + times
        return cls(seen, evoked)

    @property
    def marked(self) -> int:
        return sum(self.evoked.values())

    def as_target(self) -> tuple[float, float]:
        return _scaled(self.seen), (self.marked + 0.5) / (self.seen + 1)

    def with_entry(self, name: str) -> tuple[float, float]:
        count = self.evoked.get(name, 0)
        return _scaled(count), count / (self.marked + 1)


Usage: TypeAlias = Mapping[str, Mapping[str, Use]]
"""By lemma and word class."""


class Headword(NamedTuple):
    """A word or phrase to look up. Hyphens join a phrase's words, as in the lexicons' lemmas."""

    lemma: str
    form: str
    word_class: str

    @property
    def part_of_speech(self) -> str:
        """The part of speech, as lexical units abbreviate it."""
        return _PARTS_OF_SPEECH.get(self.word_class, "n")


class Listing(NamedTuple):
    """The entries that a headword may evoke. `rate` is how often it has been a target."""

    entries: tuple[int, ...]
    names: tuple[str, ...]
    """As frame instances spell them."""
    units: tuple[str, ...]
    evidence: NDArray[np.float32]
    traits: tuple[float, ...]
    rate: float


class Dictionary:
    """The headwords of one inventory, with the entries that each may evoke."""

    def __init__(self, repertoire: Repertoire, inventory: Inventory, usage: Usage) -> None:
        self.inventory = inventory
        self._lexicon, self._numbers = repertoire.lexicons[inventory], repertoire.numbers[inventory]
        self._usage = usage
        self._popularity = Use.total(use for uses in usage.values() for use in uses.values()).evoked
        self._phrases: dict[str, list[list[str]]] = defaultdict(list)
        lemmas = {lemma for entry in self._lexicon.entries.values() for lemma in entry.lemmas}
        for first, *rest in sorted(lemma.split("-") for lemma in lemmas if "-" in lemma):
            self._phrases[first].append(rest)
        self._units = lru_cache(maxsize=None)(self._units_by_lemma)
        self.look_up = lru_cache(maxsize=20_000)(self._look_up)

    def continuations(self, first: str) -> Sequence[Sequence[str]]:
        """The other words of each phrase that starts with this one."""
        return self._phrases.get(first, ())

    def _look_up(self, headword: Headword) -> Listing:
        uses = self._usage.get(headword.lemma, {})
        overall, in_class = Use.total(uses.values()), uses.get(headword.word_class, Use(0, {}))
        spellings = _spellings(headword)
        listed = [entry.name for each in spellings for entry in self._lexicon.evoked_by(each)]
        known = self._lexicon.entries
        # PropBank's texts have rolesets for light verbs, which its frame files do not list.
        light = plain_name(headword.lemma + LIGHT_VERB)
        names = [x for x in dict.fromkeys([*listed, *overall.evoked]) if x in known or x == light]
        entries = [known.get(name) or Entry(name, "", (headword.lemma,)) for name in names]
        units = [self._unit(entry, spellings, headword) for entry in entries]
        fitting = [unit.endswith(f".{headword.part_of_speech}") for unit in units]
        popularity = [_scaled(self._popularity.get(name, 0)) for name in names]
        evidence = [
            (
                headword.lemma in entry.lemmas,
                headword.form in entry.lemmas,
                entry.name in listed,
                entry.name.rpartition("-")[0] == headword.lemma,
                entry.name.endswith("-01"),
                fits,
                popular,
                _scaled(len(entry.lemmas)),
                *overall.with_entry(entry.name),
                *in_class.with_entry(entry.name),
            )
            for entry, fits, popular in zip(entries, fitting, popularity, strict=True)
        ]
        by_lemma = bool(self._lexicon.evoked_by(headword.lemma))
        traits = (bool(listed), by_lemma, any(fitting), max(popularity, default=0))
        return Listing(
            tuple(self._numbers.get(name, UNLISTED) for name in names),
            tuple(map(frame_name, names) if self.inventory == "propbank" else names),
            tuple(units),
            np.array(evidence, dtype=np.float32).reshape(-1, EVIDENCE),
            (*traits, *overall.as_target(), *in_class.as_target()),
            overall.as_target()[1],
        )

    def _unit(self, entry: Entry, spellings: Sequence[str], headword: Headword) -> str:
        """Find an entry's lexical unit, or blank. For PropBank it is the first word's lemma."""
        if self.inventory == "propbank":
            listed = (spelling for spelling in spellings if spelling in entry.lemmas)
            return next(listed, headword.lemma).partition("-")[0]
        units = [unit for each in spellings for unit in self._units(entry.name).get(each, ())]
        ending = f".{headword.part_of_speech}"
        return max(units, key=lambda unit: unit.endswith(ending), default="")

    def _units_by_lemma(self, name: str) -> Mapping[str, Sequence[str]]:
        units = defaultdict(list)
        for unit in self._lexicon.entries[name].units:
            for lemma in lemmas_of([unit]):
                units[lemma].append(unit)
        return units


def _spellings(headword: Headword) -> list[str]:
    """List the predicted lemma and then, since it may be wrong, the form's other possible lemmas.

    >>> _spellings(Headword("gave-up", "gave-up", "VERB"))
    ['gave-up', 'give-up']
    """
    first, hyphen, rest = headword.form.partition("-")
    of_whole = (lemma for lemma, _ in lemmas(headword.form))
    of_first = (lemma + hyphen + rest for lemma, _ in lemmas(first))
    return list(dict.fromkeys([headword.lemma, *of_whole, *of_first]))


def _scaled(count: int) -> float:
    return log1p(count) / 3
