"""What people have said elsewhere, as changes to the candidates for concepts and their scores."""

from collections.abc import Collection, Iterator, Sequence

from parser_backend.decoding.arrays import Floats
from parser_backend.guidance import Guidance
from parser_backend.layers.amr.aligning.concepts import stem
from parser_backend.layers.amr.prediction.candidates import Candidate
from parser_backend.layers.amr.prediction.fragments import Core, Shell, entity
from parser_backend.layers.mwe.inventory import WEAK
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import Span, spaced_groups

_TYPES = {"PER": "person", "ORG": "organization", "LOC": "location"}
_KINDS_OF = {
    "person": {"family", "animal"},
    "organization": {"company", "government-organization", "military", "political-party", "school"}
    | {"criminal-organization", "university", "research-institute", "team", "league", "newspaper"},
    "location": {"city", "city-district", "county", "state", "province", "territory", "country"}
    | {"local-region", "country-region", "world-region", "continent", "ocean", "sea", "lake"}
    | {"river", "island", "mountain", "planet", "facility", "building", "park", "road"},
}
_LEAD = 3.0
"""How far a candidate that people have spoken for is put ahead of its best rival."""


class Hints:
    """Finished entities and multiword expressions, and the concepts that the project has used."""

    def __init__(self, guidance: Guidance, forms: Sequence[str], syntax: Syntax) -> None:
        self._syntax = syntax
        entities, expressions = (guidance.finished.get(name, ()) for name in ("entities", "mwe"))
        self._names = {span: label for words, label in entities if (span := self._span(words))}
        self._multiwords = [words for words, label in expressions if label != WEAK]
        self._recalled = list(guidance.memory.recall(forms))
        self._leads: dict[int, float] = {}

    def widen(self, found: list[Candidate], taken: Collection[int]) -> list[Candidate]:
        """The candidates, with those that people have spoken for on words that are not `taken`."""
        if not (wanted := list(self._wanted(found))):
            return found
        numbers = {(each.span, each.core): number for number, each in enumerate(found)}
        widened = list(found)
        for span, core, lead, if_known in wanted:
            if any(place in taken for place in span.places):
                continue
            if (span, core) not in numbers:
                numbers[span, core] = len(widened)
                widened.append(Candidate(span, core))
            if if_known or numbers[span, core] >= len(found):
                self._leads[numbers[span, core]] = lead
        return widened

    def sway(self, scores: Floats, found: Sequence[Candidate], rivals: list[list[int]]) -> None:
        """Change the scores of what `widen` gave."""
        for number, lead in self._leads.items():
            others = {n for place in found[number].span.places for n in rivals[place]}
            scores[number] = scores[list(others - self._leads.keys())].max() + lead

    def shell_of(self, name: Span, guessed: Shell) -> Shell | None:
        """The type that a finished entity gives a name, if it rules out the model's guess."""
        general = _TYPES.get(self._names.get(name, ""))
        if general is None or guessed.kind != "name":
            return None
        fits = any(node.label in {general, *_KINDS_OF[general]} for node in guessed.nodes)
        return None if fits else entity(general)

    def _wanted(self, found: Sequence[Candidate]) -> Iterator[tuple[Span, Core, float, bool]]:
        """Each with its lead, and whether that holds for one that the model has weighed itself."""
        for each in self._recalled:
            if span := self._span(each.words):
                yield span, Core("concept", each.label), _LEAD if each.is_usual else -_LEAD, False
        for words in self._multiwords:
            places = self._places(words)
            spelled = "-".join(self._syntax.lemmas[place] for place in places)
            fitting = (c for c in found if stem(c.core.text) == spelled and c.span.start in places)
            if candidate := next(fitting, None):
                yield candidate.span, candidate.core, _LEAD, True
        for span in self._names:
            name = " ".join(spaced_groups(self._syntax.words[span.start : span.stop]))
            listed = (each.core for each in found if each.span == span and each.core.kind == "name")
            yield span, next(listed, Core("name", name)), 2 * _LEAD, True

    def _span(self, words: Sequence[int]) -> Span | None:
        places = self._places(words)
        is_unbroken = places and places[-1] - places[0] < len(places)
        return Span(places[0], places[-1] + 1) if is_unbroken else None

    def _places(self, words: Sequence[int]) -> list[int]:
        return [place for place, word in enumerate(self._syntax.words) if word.number in words]
