"""The value of the frames layer. Its parts are kept sorted, so equal annotations compare equal."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from parser_backend.layers.offsets import Span, merged, words_of

Inventory = Literal["framenet", "propbank"]

INVENTORIES: tuple[Inventory, ...] = ("framenet", "propbank")

NULLS = {
    "DNI": "definite: known from the context",
    "INI": "indefinite: left unspecified",
    "CNI": "constructional: left out by the grammar, as in a passive or an imperative",
    "INC": "incorporated in the target itself",
    "APos": "marked `APos` in a FrameNet file",
}
"""The ways in which an element can go without words."""

_ROLESET = re.compile(r"(\.\w+|-\d+)\Z")


@dataclass(frozen=True)
class Element:
    """A role with the `spans` that together fill it, or else with one of NULLS."""

    role: str
    spans: tuple[Span, ...] = ()
    null: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "spans", tuple(sorted(set(self.spans))))

    @property
    def words(self) -> tuple[int, ...]:
        return words_of(self.spans)


@dataclass(frozen=True)
class FrameInstance:
    """A frame or a roleset, evoked by the words of `target`.

    `unit` is FrameNet's lexical unit (`buy.v`) or PropBank's lemma (`buy`), and may be blank.

    >>> FrameInstance((Span(1, 1),), "buy.01").inventory
    'propbank'
    """

    target: tuple[Span, ...]
    frame: str
    unit: str = ""
    elements: tuple[Element, ...] = ()

    def __post_init__(self) -> None:
        elements = sorted(set(self.elements), key=lambda e: (not e.spans, e.spans, e.role, e.null))
        object.__setattr__(self, "elements", tuple(elements))
        object.__setattr__(self, "target", merged(self.target))

    @property
    def words(self) -> tuple[int, ...]:
        return words_of(self.target)

    @property
    def inventory(self) -> Inventory:
        return inventory_of(self.frame)


@dataclass(frozen=True)
class Frames:
    """A sentence's instances, in the order of their targets."""

    instances: tuple[FrameInstance, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "instances", tuple(sorted(self.instances, key=position)))

    def only(self, *inventories: Inventory) -> "Frames":
        return Frames(tuple(i for i in self.instances if i.inventory in inventories))


def position(instance: FrameInstance) -> tuple[tuple[int, ...], Inventory]:
    """Sort key for instances. Those that tie stay in the order in which they came."""
    return instance.words, instance.inventory


@lru_cache(maxsize=10_000)
def inventory_of(frame: str) -> Inventory:
    """Tell from a frame's name whether it is FrameNet's or PropBank's.

    >>> inventory_of("Commerce_buy"), inventory_of("buy.01"), inventory_of("take.LV")
    ('framenet', 'propbank', 'propbank')
    """
    return "propbank" if _ROLESET.search(frame) else "framenet"
