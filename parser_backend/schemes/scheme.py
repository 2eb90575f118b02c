"""What a project says of its scheme."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from parser_backend.layers import OWN_PREFIX

Scope = Literal["spans", "sentences"]

UNDER = "."
"""A label in a hierarchy is its whole path: `known.mentioned`."""


class Label(NamedTuple):
    """`key` is the one that applies it in an editor."""

    name: str
    description: str = ""
    key: str = ""


@dataclass(frozen=True)
class Scheme:
    """
    >>> scheme = Scheme("mood", (Label("glad", "pleased with it", "g"),), on="sentences")
    >>> scheme.layer, scheme.meanings
    ('own-mood', {'glad': 'pleased with it'})
    """

    name: str
    labels: tuple[Label, ...]
    on: Scope = "spans"
    description: str = ""

    @property
    def layer(self) -> str:
        """The name of its layer, of that layer's label set, and of the head that predicts it."""
        return OWN_PREFIX + self.name

    @property
    def meanings(self) -> dict[str, str]:
        return {label.name: label.description for label in self.labels}
