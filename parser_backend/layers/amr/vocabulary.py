"""The concepts and roles to choose from: what the model saw, and what PropBank defines."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.lexical_cues import CUES, PRONOUNS, stems
from parser_backend.layers.amr.prediction.counts import ConceptCounts
from parser_backend.layers.amr.value import MODES, is_concept, is_literal, is_number, is_roleset
from parser_backend.layers.base import LabelSet, Suggestion
from parser_backend.lexicons.base import Entry, Lexicon

_CONSTANTS = {":polarity": ("-",), ":polite": ("+",), ":wiki": ("-",), ":mode": MODES}
_USUAL_ARGUMENTS = (":ARG0", ":ARG1", ":ARG2", ":ARG3", ":ARG4")
_SENSE_NUMBERS = ("", *(f"-{number:02}" for number in range(100)))
_SERIES = {"and": ":op", "or": ":op", "name": ":op", "multi-sentence": ":snt"}
_USUAL_ROLES = {
    "-": ":polarity",
    "+": ":polite",
    "name": ":name",
    "date-entity": ":time",
    "ordinal-entity": ":ord",
    "temporal-quantity": ":duration",
}
"""By the dependent."""


def narrowed(choices: Iterable[Suggestion], typed: str) -> list[Suggestion]:
    """Keep the suggestions whose label starts with what was typed, ignoring case."""
    start = typed.strip().lower()
    return [choice for choice in choices if choice.label.lower().startswith(start)]


@dataclass(frozen=True)
class AmrVocabulary:
    """The concepts and roles to suggest. `own_roles` are those that the corpus lists."""

    seen: ConceptCounts = field(default_factory=ConceptCounts)
    propbank: Lexicon | None = None
    own_roles: LabelSet | None = None

    def evoked_by(self, forms: Sequence[str]) -> list[str]:
        """The concepts that these words may stand for, together and then each alone."""
        keys = [form.lower().replace("’", "'") for form in forms]
        together = self._senses(keys) if len(keys) > 1 else []
        alone = (concept for key in keys for concept in self._senses([key]))
        return list(filter(is_concept, dict.fromkeys([*together, *alone])))

    def concepts(self, likely: Iterable[str], typed: str) -> Iterator[Suggestion]:
        """Suggest the `likely` concepts, then any that start as typed, the commonest first."""
        start, likely = "-".join(typed.lower().split()), list(likely)
        if start:
            defined = self.propbank.entries if self.propbank else ()
            likely += chain(self.seen.concepts, defined)
        for concept in likely or self.seen.concepts:
            if concept.lower().startswith(start):
                yield Suggestion(concept, self.gloss(concept), concept)

    def constants(self, role: str) -> list[Suggestion]:
        return [Suggestion(constant, "", constant) for constant in _CONSTANTS.get(role, ())]

    def roles(
        self, head: str, dependent: str, taken: Collection[str], typed: str
    ) -> list[Suggestion]:
        """Suggest roles from a concept to a concept or constant. `taken` arguments come last."""
        general = [*self.seen.roles, *roles.MEANINGS, *_USUAL_ARGUMENTS, ":op1"]
        general += sorted(self.own_roles.labels) if self.own_roles else ()
        offered = [
            *([f"{_SERIES[head]}1"] if head in _SERIES else []),
            *([_USUAL_ROLES[dependent]] if dependent in _USUAL_ROLES else []),
            *([":quant"] if is_number(dependent) else []),
            *self.seen.roles_by_concept.get(head, ()),
            *self._arguments(head),
            *map(roles.invert, self._arguments(dependent)),
            *general,
            *(f"{role}-of" for role in general if not roles.is_inverse(role)),
        ]
        numbered = ((role, roles.numbering(role)) for role in offered)
        named = (roles.next_in_series(series[0], taken) if series else r for r, series in numbered)
        fitting = [role for role in dict.fromkeys(named) if self.fits(role, head, dependent)]
        fitting.sort(key=lambda role: roles.is_core(role) and role in taken)
        choices = (Suggestion(role, self.meaning(role, head, dependent), role) for role in fitting)
        return narrowed(choices, f":{typed.strip().removeprefix(':')}")

    def gloss(self, concept: str) -> str:
        return roleset.gloss if (roleset := self._roleset(concept)) else ""

    def meaning(self, role: str, head: str, dependent: str = "") -> str:
        """Explain a role. An inverted argument is looked up in the dependent's roleset."""
        base, is_inverse = roles.base_of(role), roles.is_inverse(role)
        if roles.is_core(base):
            return self._arguments(dependent if is_inverse else head).get(base, "")
        meaning = roles.MEANINGS.get(base, "")
        return f"inverse of: {meaning}" if meaning and is_inverse else meaning

    def explain(self, concept: str) -> list[Suggestion]:
        """Describe a roleset: its gloss, then each of its arguments."""
        if not self._roleset(concept):
            return []
        arguments = (Suggestion(*argument) for argument in self._arguments(concept).items())
        return [Suggestion(concept, self.gloss(concept)), *arguments]

    def _senses(self, keys: Sequence[str]) -> list[str]:
        """What the words were seen to evoke, what their stems may, and then their own spelling."""
        lemmas = ["-".join([stem, *keys[1:]]) for stem in sorted(stems(keys[0]))]
        spelling = "-".join(keys)
        related: Counter[str] = Counter()
        for lemma in lemmas:
            related.update(self.seen.concepts_by_word.get(lemma, {}))
        spelled_alike = (lemma + sense for lemma in lemmas for sense in _SENSE_NUMBERS)
        known = [concept for concept in spelled_alike if concept in self.seen.concepts]
        if self.propbank:
            known += [entry.name for lemma in lemmas for entry in self.propbank.evoked_by(lemma)]
        return [
            *self.seen.concepts_by_word.get(" ".join(keys), ()),
            *([PRONOUNS[spelling]] if spelling in PRONOUNS else []),
            *(label for label, phrases in CUES.items() if tuple(keys) in phrases),
            *(concept for concept, _ in related.most_common()),
            *sorted(known, key=lambda concept: -self.seen.concepts.get(concept, 0)),
            *([] if "'" in spelling else [_singular(spelling), spelling]),
        ]

    def _roleset(self, concept: str) -> Entry | None:
        return self.propbank.entries.get(concept) if self.propbank else None

    def _arguments(self, concept: str) -> dict[str, str]:
        """The core roles of a concept, with what they mean if PropBank says."""
        if roleset := self._roleset(concept):
            described = {f":{role.name}": role.description for role in roleset.roles}
            return {role: text for role, text in described.items() if roles.is_core(role)}
        return dict.fromkeys(_USUAL_ARGUMENTS[:3] if is_roleset(concept) else (), "")

    def fits(self, role: str, head: str, dependent: str) -> bool:
        """Whether the checks would accept this role between these concepts."""
        base, owner = roles.base_of(role), dependent if roles.is_inverse(role) else head
        if is_literal(owner):
            return False
        if roles.is_core(base):
            is_defined = self.propbank and self.propbank.complete and self._roleset(owner)
            return not is_defined or base in self._arguments(owner)
        listed, closed = self.own_roles or LabelSet(frozenset())
        return not closed or base in listed or not roles.is_listable(base)


def _singular(word: str) -> str:
    """Guess the singular of an English noun from its ending.

    >>> [_singular(word) for word in ("boxes", "horses", "ponies", "glass", "gas")]
    ['box', 'horse', 'pony', 'glass', 'gas']
    """
    word = re.sub(r"(?<=\w\w)ies$", "y", word)
    return re.sub(r"(?<=\w[xzo]|ss|[cs]h)es$|(?<=\w\w[^sui])s$", "", word)
