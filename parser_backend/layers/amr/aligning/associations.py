"""What the corpora say of which words evoke which concepts, where spelling does not show it."""

from collections.abc import Mapping
from functools import cache
from typing import TypeAlias

from parser_backend.model.manifest import BUNDLED_MODEL, table_path
from parser_backend.model.semantic.tables import read_table

AMR = "amr"
"""The folder in a model that holds the AMR network and its tables."""

ASSOCIATIONS = "associations"

Associations: TypeAlias = Mapping[str, Mapping[str, float]]
"""For a word, the stems of concepts, each with a strength from 0 to 1: `died` and `death`."""


@cache
def bundled_associations() -> Associations:
    """None at all if the model has no table: the rules then work alone."""
    if not table_path(BUNDLED_MODEL / AMR, ASSOCIATIONS).is_file():
        return {}
    return read_table(BUNDLED_MODEL / AMR, ASSOCIATIONS, dict[str, dict[str, float]])
