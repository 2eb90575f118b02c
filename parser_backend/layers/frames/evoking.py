"""Which words can evoke which frames."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from parser_backend.layers.frames.inflections import lemmas
from parser_backend.layers.frames.inventory import Catalogue
from parser_backend.lexicons.base import Entry, lemmas_of, plain_name

_LONGEST_UNIT = 5
_LONGEST_GAP = 4
_PARTICLES = {
    *("about", "across", "along", "apart", "around", "aside", "away", "back", "down"),
    *("in", "off", "on", "out", "over", "through", "together", "up"),
}


class Evocation(NamedTuple):
    """`seen` says how often the words, or their lemma, evoked the frame in training."""

    frame: str
    unit: str
    entry: Entry
    seen: int


def evocations(forms: Sequence[str], catalogue: Catalogue) -> list[Evocation]:
    """What these words evoke together, likeliest first, and each frame once."""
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
    """The frame's unit for these words. Blank if it has none, but a roleset names its lemma."""
    known = (found.unit for found in evocations(forms, catalogue) if found.frame == frame)
    return next(known, frame.rpartition(".")[0])


def targets(words: Sequence[str], catalogue: Catalogue) -> Iterator[tuple[tuple[int, ...], str]]:
    """The words that can evoke something, with their likeliest frame."""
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
    """A unit of several words is inflected on one of them: `gave up`, `prime ministers`."""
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
