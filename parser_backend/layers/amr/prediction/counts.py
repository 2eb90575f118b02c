"""What the model saw in training, for completion in an editor."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from parser_backend.layers.amr.aligning.associations import AMR
from parser_backend.model.manifest import BUNDLED_MODEL, table_path
from parser_backend.model.semantic.tables import read_table

INVENTORY = "inventory"
"""The name of the table."""

Counts = Mapping[str, int]
"""The commonest first."""


@dataclass(frozen=True)
class Inventory:
    """Roles are as written, with their colon and any `-of`. Words are in lower case."""

    concepts: Counts = field(default_factory=dict)
    roles: Counts = field(default_factory=dict)
    roles_by_concept: Mapping[str, Counts] = field(default_factory=dict)
    concepts_by_word: Mapping[str, Counts] = field(default_factory=dict)


@cache
def inventory(model: Path = BUNDLED_MODEL) -> Inventory:
    """Empty if the model has no AMR network. The network itself is not loaded."""
    if not table_path(model / AMR, INVENTORY).is_file():
        return Inventory()
    return read_table(model / AMR, INVENTORY, Inventory)
