"""Where in a sentence a node might be said, and how strong the evidence is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from parser_backend.layers.amr.aligning import literals
from parser_backend.layers.amr.aligning.associations import Associations
from parser_backend.layers.amr.aligning.concepts import ConceptGraph, stem
from parser_backend.layers.amr.aligning.cues import (
    CUES,
    FAINT_CUES,
    FUNCTION_WORDS,
    NEGATIVE_PREFIXES,
    PRONOUNS,
)
from parser_backend.layers.amr.aligning.names import NameFinder
from parser_backend.layers.amr.aligning.stemming import shared_prefix, stems
from parser_backend.model.semantic.words import Span, Word, without_clitic

LITERAL, PHRASE, SPELLED, CUED, DERIVED, FAINT = 1.3, 1.1, 1.0, 0.8, 0.6, 0.2
"""Strengths of evidence. The associations of a corpus lie in between."""

_SHORTEST_PREFIX = 4


class Match(NamedTuple):
    strength: float
    span: Span


class Matcher:
    """The words of one sentence, indexed by all that they might evoke."""

    def __init__(self, words: Sequence[Word], associations: Associations) -> None:
        self._keys = [word.key for word in words]
        self._names = NameFinder(words)
        self._evoked: dict[str, dict[int, float]] = defaultdict(dict)
        self._places: dict[str, list[int]] = defaultdict(list)
        for place, key in enumerate(self._keys):
            self._places[key].append(place)
            for evoked, strength in _evoked_by(key, associations).items():
                self._evoked[evoked][place] = strength
        self._compounds = _compounds(self._keys)

    def matches(self, graph: ConceptGraph, node: int) -> list[Match]:
        """Where a node may be said. A name or a date is said together with its constants."""
        label = graph.nodes[node].label
        if parts := graph.name_parts(node):
            name = [graph.nodes[part].label for part in parts]
            return [Match(LITERAL * fit, span) for fit, span in self._names.find(name)]
        if label == "date-entity":
            fields = {role: graph.nodes[end].label for role, end in graph.constants(node).items()}
            return [Match(LITERAL, span) for span, found in self._dates if found == fields]
        if label.startswith('"') and label not in CUES:
            return [Match(SPELLED * fit, span) for fit, span in self._names.find([label])]
        return [*self._spelled(stem(label)), *self._cued(label), *self._derived(stem(label))]

    @cached_property
    def _dates(self) -> list[tuple[Span, dict[str, str]]]:
        return list(literals.dates(self._keys))

    @cached_property
    def _numbers(self) -> list[tuple[Span, str]]:
        return list(literals.numbers(self._keys))

    def _spelled(self, concept: str) -> Iterator[Match]:
        if concept == "-":
            return
        if concept[:1].isdigit():
            for span, number in self._numbers:
                if number == concept:
                    yield Match(PHRASE if len(span.places) > 1 else SPELLED, span)
        for place, strength in self._evoked.get(concept, {}).items():
            yield Match(strength, Span(place, place + 1))
        yield from (Match(CUED, span) for span in self._compounds.get(concept, ()))
        first, *rest = concept.split("-")
        for place, strength in self._evoked.get(first, {}).items() if rest else ():
            if stop := self._continues(place + 1, rest):
                yield Match(PHRASE, Span(place, stop))
            elif len(rest) == 1 and self._keys[place] not in FUNCTION_WORDS:
                yield Match(DERIVED * strength, Span(place, place + 1))

    def _continues(self, place: int, parts: Sequence[str]) -> int | None:
        """Where these parts end, if the words from `place` on spell them, hyphens aside."""
        for part in parts:
            place += self._keys[place : place + 1] == ["-"]
            if place not in self._evoked.get(part, ()):
                return None
            place += 1
        return place

    def _cued(self, label: str) -> Iterator[Match]:
        for cues, strength in ((CUES, CUED), (FAINT_CUES, FAINT)):
            for phrase in cues.get(label, ()):
                for start in self._places.get(phrase[0], ()):
                    span = Span(start, start + len(phrase))
                    if tuple(self._keys[start : span.stop]) == phrase:
                        yield Match(PHRASE if len(phrase) > 1 else strength, span)
        if label in ("-", "possible-01"):
            for place, key in enumerate(self._keys):
                if key == "can't" or (label == "-" and key.endswith("n't")):
                    yield Match(CUED - (label == "-") / 100, Span(place, place + 1))

    def _derived(self, concept: str) -> Iterator[Match]:
        """Words that begin like the concept, perhaps after a prefix: `accusation`, `unkindness`."""
        opening = concept[:_SHORTEST_PREFIX]
        for place, key in enumerate(self._keys if len(opening) == _SHORTEST_PREFIX else ()):
            if opening in key and key not in FUNCTION_WORDS:
                shared = shared_prefix(concept, key[key.index(opening) :])
                if shared >= (len(concept) * 0.5 if key.startswith(opening) else len(concept) - 1):
                    yield Match(DERIVED * (0.5 + shared / len(concept) / 2), Span(place, place + 1))


def _compounds(keys: Sequence[str]) -> dict[str, list[Span]]:
    """Pairs of words by their spelling as one: `some one`, `to - day`."""
    compounds = defaultdict(list)
    for start, key in enumerate(keys[:-1]):
        last = start + 1 + (keys[start + 1] == "-" and start + 2 < len(keys))
        compounds[key + keys[last]].append(Span(start, last + 1))
    return compounds


def _evoked_by(key: str, associations: Associations) -> dict[str, float]:
    evoked: dict[str, float] = {}
    for prefix in NEGATIVE_PREFIXES:
        if key.startswith(prefix) and len(key) > len(prefix) + 2:
            evoked |= dict.fromkeys(stems(key.removeprefix(prefix)), DERIVED)
    for base in sorted(stems(key), key=len):
        evoked |= associations.get(base, {})
    if pronoun := PRONOUNS.get(without_clitic(key)):
        evoked[pronoun] = SPELLED
    return evoked | dict.fromkeys([key] if key in FUNCTION_WORDS else stems(key), SPELLED)
