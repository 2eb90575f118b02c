"""What a project says of its scheme."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from parser_backend.layers import OWN_PREFIX
from parser_backend.layers.base import Conventions, LabelSet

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
    >>> scheme.layer, scheme.conventions().options
    ('own-mood', {'own-mood.on': 'sentences'})
    """

    name: str
    labels: tuple[Label, ...]
    on: Scope = "spans"
    description: str = ""

    @property
    def layer(self) -> str:
        """The name of its layer, of that layer's label set, and of the head that predicts it."""
        return OWN_PREFIX + self.name

    def conventions(self, corpus: Conventions | None = None) -> Conventions:
        """A corpus's conventions, with all that the layer needs to know of this scheme."""
        corpus = corpus or Conventions()
        meanings = {label.name: label.description for label in self.labels}
        return replace(
            corpus,
            label_sets={**corpus.label_sets, self.layer: LabelSet(frozenset(meanings), True)},
            options={**corpus.options, f"{self.layer}.on": self.on},
            meanings=meanings,
        )
