"""Frames, units and roles as lists to choose from."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from parser_backend.layers.base import Conventions, Suggestion
from parser_backend.layers.frames.evoking import evocations
from parser_backend.layers.frames.inventory import NUMBERED, Catalogue, base_role
from parser_backend.layers.frames.value import NULLS, Inventory, inventory_of
from parser_backend.layers.phrasing.typeahead import narrowed
from parser_backend.lexicons.base import Entry, Role

MOST_FRAMES = 60

_LONGEST_HINT = 240
_STANDINGS = ("core", "core-unexpressed", "peripheral", "extra-thematic")


@dataclass(frozen=True)
class Offers:
    """`inventories` are those that the corpus has chosen."""

    conventions: Conventions
    inventories: Sequence[Inventory]

    @property
    def catalogues(self) -> list[Catalogue]:
        return [Catalogue.of(inventory, self.conventions) for inventory in self.inventories]

    def frames(self, forms: Sequence[str], typed: str) -> list[Suggestion]:
        """Those that the words evoke, and then any others that fit what is typed."""
        evoked = (
            _frame(found.frame, found.entry)
            for catalogue in self.catalogues
            for found in evocations(forms, catalogue)
        )
        others = (
            _frame(catalogue.name_of(entry), entry)
            for catalogue in self.catalogues
            if typed.strip()
            for entry in catalogue.search(typed, MOST_FRAMES // len(self.inventories))
        )
        return list(dict.fromkeys([*narrowed(evoked, typed), *others]))

    def units(self, frame: str, forms: Sequence[str]) -> list[Suggestion]:
        """Those of the target's lemma come first."""
        catalogue = Catalogue.with_frame(frame, self.conventions)
        if not (entry := catalogue.entry(frame)):
            return []
        own = [found.unit for found in evocations(forms, catalogue) if found.frame == frame]
        units = entry.units or [lemma.replace("-", "_") for lemma in entry.lemmas]
        lemmas = {unit.rpartition(".")[0] for unit in own}
        in_order = sorted(
            units, key=lambda u: (u not in own, u.rpartition(".")[0] not in lemmas, u)
        )
        return [Suggestion(unit, entry.sense(unit).definition, unit) for unit in in_order]

    def roles(self, frame: str) -> list[Suggestion]:
        catalogue = Catalogue.with_frame(frame, self.conventions)
        roles = list(catalogue.roles(frame).values())
        if catalogue.inventory == "propbank" and not catalogue.entry(frame):
            roles += NUMBERED
        return list(map(_role, sorted(roles, key=lambda role: _STANDINGS.index(role.standing))))

    def typed_roles(self, frame: str, typed: str) -> list[Suggestion]:
        """Typing also finds PropBank's roles for a relative pronoun, such as `R-ARG0`."""
        roles = self.roles(frame)
        if typed and inventory_of(frame) == "propbank":
            roles += [_role(Role(f"R-{r}", f"refers to {r}", "peripheral")) for r, *_ in roles]
        return narrowed(roles, typed)

    def explain_frame(self, frame: str) -> list[Suggestion]:
        entry = Catalogue.with_frame(frame, self.conventions).entry(frame)
        return [Suggestion(frame, entry.gloss, frame), *self.roles(frame)] if entry else []

    def explain_role(self, frame: str, role: str) -> list[Suggestion]:
        name = base_role(role, inventory_of(frame))
        return [suggestion for suggestion in self.roles(frame) if suggestion.value == name]


def nulls() -> list[Suggestion]:
    return [Suggestion(kind, meaning, kind) for kind, meaning in NULLS.items() if kind.isupper()]


def _frame(name: str, entry: Entry) -> Suggestion:
    core = ", ".join(role.name for role in entry.roles if role.standing == "core")
    return Suggestion(
        name, textwrap.shorten(entry.gloss, _LONGEST_HINT, placeholder=" …") or core, name
    )


def _role(role: Role) -> Suggestion:
    return Suggestion(
        role.name, f"{role.standing}: {role.description}".removesuffix(": "), role.name
    )
