"""What the corpora say of which words evoke which concepts, where spelling does not show it."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TypeAlias

from parser_backend.model.manifest import BUNDLED_MODEL

AMR = "amr"
"""The folder in a model that holds the AMR network and its tables."""

_FILE = "associations.json"

Associations: TypeAlias = Mapping[str, Mapping[str, float]]
"""For a word, the stems of concepts, each with a strength from 0 to 1: `died` and `death`."""


def write_associations(associations: Associations, folder: Path) -> None:
    text = json.dumps(associations, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    (folder / _FILE).write_text(text, encoding="utf-8")


def read_associations(folder: Path) -> Associations:
    """None at all if the folder has no table: the rules then work alone."""
    path = folder / _FILE
    return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}


@cache
def bundled_associations() -> Associations:
    return read_associations(BUNDLED_MODEL / AMR)
