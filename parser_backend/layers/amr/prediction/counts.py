"""What the model saw in training, for completion in an editor."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from parser_backend.layers.amr.lexical_cues import AMR
from parser_backend.model.manifest import BUNDLED_MODEL, read_table, table_path

INVENTORY = "inventory"
"""The name of the table."""

Counts = Mapping[str, int]
"""The commonest first."""


@dataclass(frozen=True)
class ConceptCounts:
    """How often training saw concepts and roles.

    Roles are as written, with their colon and any `-of`. Words are in lower case.
    """

    concepts: Counts = field(default_factory=dict)
    roles: Counts = field(default_factory=dict)
    roles_by_concept: Mapping[str, Counts] = field(default_factory=dict)
    concepts_by_word: Mapping[str, Counts] = field(default_factory=dict)


@cache
def inventory(model: Path = BUNDLED_MODEL) -> ConceptCounts:
    """Load the counts, without the network. Empty if the model has no AMR network."""
    if not table_path(model / AMR, INVENTORY).is_file():
        return ConceptCounts()
    return read_table(model / AMR, INVENTORY, ConceptCounts)
