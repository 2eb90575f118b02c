"""Looking up frames and rolesets, in the model's and a project's lexicons, and what evokes them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import msgspec

from parser_backend.layers.base import Conventions
from parser_backend.layers.frames.value import INVENTORIES, Inventory, inventory_of
from parser_backend.layers.inflection import lemmas
from parser_backend.lexicons.base import Entry, Lexicon, LexiconRole, lemmas_of, plain_name
from parser_backend.model.manifest import BUNDLED_MODEL

FOLDER = BUNDLED_MODEL / "frames"
TITLES = {"framenet": "FrameNet", "propbank": "PropBank"}

MODIFIERS = {
    "ARGM-TMP": "when, how long or how often",
    "ARGM-LOC": "where",
    "ARGM-MNR": "how",
    "ARGM-ADV": "any other adverbial",
    "ARGM-MOD": "a modal verb",
    "ARGM-NEG": "negation",
    "ARGM-ADJ": "a modifier of a noun",
    "ARGM-DIS": "a link to the discourse, or a form of address",
    "ARGM-EXT": "how much",
    "ARGM-PRP": "what for",
    "ARGM-CAU": "why",
    "ARGM-DIR": "which way",
    "ARGM-GOL": "a goal or a beneficiary",
    "ARGM-COM": "with whom",
    "ARGM-PRD": "a secondary predicate",
    "ARGM-PRR": "the true predicate of a light verb",
    "ARGM-LVB": "the light verb of this predicate",
    "ARGM-CXN": "part of a construction, such as a comparison",
    "ARGM-REC": "a reflexive or a reciprocal",
    "ARGA": "someone who makes the agent act",
}
"""The roles that any roleset may have."""

NUMBERED = tuple(LexiconRole(f"ARG{number}", "") for number in range(6))

_LIGHT = "-lv"
_LIGHT_VERBS = {"do", "get", "give", "have", "keep", "make", "pay", "take"}

_Counts = dict[str, dict[str, dict[str, int]]]


@cache
def bundled_lexicons() -> Mapping[str, Lexicon]:
    """Load the model's lexicons: names, units and constraints, without definitions."""
    files = {name: FOLDER / f"{name}.lexicon" for name in INVENTORIES}
    return {name: Lexicon.unpack(f.read_bytes()) for name, f in files.items() if f.is_file()}


@cache
def bundled_counts() -> _Counts:
    """How often each lemma evoked each entry in training: by lexicon, lemma and entry."""
    file = FOLDER / "counts.json"
    return msgspec.json.decode(file.read_bytes(), type=_Counts) if file.is_file() else {}


@dataclass(frozen=True)
class Catalogue:
    """The lexicons of one inventory. The first overrules the others."""

    inventory: Inventory
    lexicons: Sequence[Lexicon]

    @classmethod
    def of(cls, inventory: Inventory, conventions: Conventions) -> Self:
        found = (conventions.lexicons.get(inventory), bundled_lexicons().get(inventory))
        return cls(inventory, [lexicon for lexicon in found if lexicon])

    @classmethod
    def with_frame(cls, frame: str, conventions: Conventions) -> Self:
        return cls.of(inventory_of(frame), conventions)

    @property
    def complete(self) -> bool:
        """Whether a lexicon is complete, so that a frame or role that it lacks is a mistake."""
        return any(lexicon.complete for lexicon in self.lexicons)

    def entry(self, frame: str) -> Entry | None:
        """Look up an entry, with the project's additions merged into the first published one."""
        name = plain_name(frame) if self.inventory == "propbank" else frame
        merged = None
        for lexicon in self.lexicons:
            if entry := lexicon.entries.get(name):
                merged = _with_additions(entry, merged) if merged else entry
                if lexicon.complete:
                    break
        if not merged and self.inventory == "propbank" and name.endswith(_LIGHT):
            # PropBank's texts use these rolesets, but its frame files do not list them.
            return Entry(name, "a light verb, whose ARGM-PRR is the true predicate", (), NUMBERED)
        return merged

    def roles(self, frame: str) -> dict[str, LexiconRole]:
        entry = self.entry(frame)
        roles = {role.name: role for role in entry.roles} if entry else {}
        if self.inventory == "propbank":
            for name, meaning in MODIFIERS.items():
                roles[name] = roles.get(name, LexiconRole(name, meaning))._replace(
                    standing="peripheral"
                )
        return roles

    def allows(self, frame: str, role: str) -> bool:
        """Whether the frame may have the role: false only if it is known to lack it."""
        if not self.complete or not self.entry(frame):
            return True
        return base_role(role, self.inventory) in self.roles(frame)

    def evoked_by(self, lemma: str) -> list[Entry]:
        names = [entry.name for lexicon in self.lexicons for entry in lexicon.evoked_by(lemma)]
        return self._entries([*names, lemma + _LIGHT] if names and lemma in _LIGHT_VERBS else names)

    def search(self, typed: str, most: int) -> list[Entry]:
        """Search the lexicons, and also match any part of an entry's name."""
        part = plain_name(typed).rstrip(".")
        found = [entry for lexicon in self.lexicons for entry in lexicon.search(typed)[:most]]
        entries = (entry for lexicon in self.lexicons for entry in lexicon.entries.values())
        named = [entry for entry in entries if part in entry.name.lower().replace("_", "-")]
        starting = [entry for entry in named if plain_name(entry.name).startswith(part)]
        return self._entries(e.name for e in [*starting[:most], *named[:most], *found])[:most]

    def names(self) -> set[str]:
        return {self.name_of(e) for lexicon in self.lexicons for e in lexicon.entries.values()}

    def name_of(self, entry: Entry) -> str:
        return frame_name(entry.name) if self.inventory == "propbank" else entry.name

    def count(self, lemmas: Iterable[str], entry: Entry) -> int:
        counts = bundled_counts().get(self.inventory, {})
        return sum(counts.get(lemma, {}).get(entry.name, 0) for lemma in lemmas)

    def _entries(self, names: Iterable[str]) -> list[Entry]:
        return list(filter(None, map(self.entry, dict.fromkeys(names))))


def frame_name(roleset: str) -> str:
    """Convert a roleset's name from AMR's spelling, which lexicons use, to PropBank's.

    >>> frame_name("give-up-07"), frame_name("take-lv")
    ('give_up.07', 'take.LV')
    """
    lemma, _, sense = roleset.rpartition("-")
    return f"{lemma.replace('-', '_')}.{sense.upper()}" if lemma else roleset


def base_role(role: str, inventory: Inventory) -> str:
    """Strip `R-`, `C-` and `-DSP` from a PropBank role.

    >>> base_role("R-ARG0", "propbank"), base_role("ARG1-DSP", "propbank")
    ('ARG0', 'ARG1')
    """
    return re.sub(r"^[RC]-|-DSP$", "", role) if inventory == "propbank" else role


def _with_additions(entry: Entry, own: Entry) -> Entry:
    return entry._replace(
        gloss=own.gloss or entry.gloss,
        lemmas=tuple(dict.fromkeys(entry.lemmas + own.lemmas)),
        roles=tuple({role.name: role for role in entry.roles + own.roles}.values()),
        units=tuple(dict.fromkeys(entry.units + own.units)),
        core_sets=entry.core_sets + own.core_sets,
        senses=own.senses + entry.senses,
    )


# Which words can evoke which frames.


_LONGEST_UNIT = 5
_LONGEST_GAP = 4
_PARTICLES = {
    *("about", "across", "along", "apart", "around", "aside", "away", "back", "down"),
    *("in", "off", "on", "out", "over", "through", "together", "up"),
}


class Evocation(NamedTuple):
    """A frame that some words can evoke.

    `seen` says how often the words, or their lemma, evoked the frame in training.
    """

    frame: str
    unit: str
    entry: Entry
    seen: int


def evocations(forms: Sequence[str], catalogue: Catalogue) -> list[Evocation]:
    """List the frames that these words can evoke together, likeliest first."""
    spelled = plain_name(" ".join(forms))
    found = [
        Evocation(catalogue.name_of(entry), unit, entry, catalogue.count({lemma, spelled}, entry))
        for lemma, parts_of_speech in _readings(forms)
        for entry in catalogue.evoked_by(lemma)
        for unit in _units(entry, lemma, parts_of_speech, catalogue)[:1]
    ]
    likeliest: dict[str, Evocation] = {}
    for evocation in sorted(found, key=lambda evocation: -evocation.seen):
        likeliest.setdefault(evocation.frame, evocation)
    return list(likeliest.values())


def unit_for(forms: Sequence[str], frame: str, catalogue: Catalogue) -> str:
    """Find the frame's lexical unit for these words, or else a roleset's lemma, or else blank."""
    known = (found.unit for found in evocations(forms, catalogue) if found.frame == frame)
    return next(known, frame.rpartition(".")[0])


def targets(words: Sequence[str], catalogue: Catalogue) -> Iterator[tuple[tuple[int, ...], str]]:
    """Yield each group of words that can evoke a frame, with its likeliest frame."""
    for numbers in _groups(words):
        found = evocations([words[number] for number in numbers], catalogue)
        apart = numbers[-1] - numbers[0] >= len(numbers)
        frames = (e.frame for e in found if not apart or e.unit.endswith(".v") or "." not in e.unit)
        if frame := next(frames, None):
            yield numbers, frame


def _groups(words: Sequence[str]) -> Iterator[tuple[int, ...]]:
    """Each run of words, and each word with a particle that follows at a distance."""
    for first, word in enumerate(words):
        if not any(map(str.isalnum, word)):
            continue
        for last in range(first, min(first + _LONGEST_UNIT, len(words))):
            if words[last] != "-":
                yield tuple(range(first, last + 1))
        for last in range(first + 2, min(first + 2 + _LONGEST_GAP, len(words))):
            if not any(map(str.isalnum, words[last - 1])):
                break
            if words[last].lower() in _PARTICLES:
                yield first, last


def _readings(forms: Sequence[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield a phrase's possible lemmas. Any word may be inflected: `gave up`, `prime ministers`."""
    forms = [form for form in forms if form != "-"]
    for place, form in enumerate(forms):
        for lemma, parts_of_speech in lemmas(form)[bool(place) :]:
            phrase = " ".join([*forms[:place], lemma, *forms[place + 1 :]])
            yield plain_name(phrase), parts_of_speech


def _units(
    entry: Entry, lemma: str, parts_of_speech: Sequence[str], catalogue: Catalogue
) -> list[str]:
    if catalogue.inventory == "propbank":
        return [] if "a" in parts_of_speech else [catalogue.name_of(entry).rpartition(".")[0]]
    fitting = (
        unit
        for unit in entry.units
        if unit[:1].lower() in (lemma[0], "(") and lemma in lemmas_of([unit])
        if not parts_of_speech or unit.rpartition(".")[2] in parts_of_speech
    )
    return sorted(fitting, key=lambda unit: not unit.endswith(".v"))
