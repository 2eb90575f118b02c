"""The files that the model's folder `frames` holds beside its graphs."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Self, TypeVar
from zipfile import BadZipFile

import msgspec
import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.frames.inventory import FOLDER, bundled_lexicons
from parser_backend.layers.frames.prediction.first_pass import Columns
from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire, Usage, Use
from parser_backend.layers.frames.prediction.valence import Valence, ValenceCounts
from parser_backend.layers.frames.value import INVENTORIES, Inventory
from parser_backend.lexicons.base import Lexicon
from parser_backend.model.manifest import read_table, table_path, write_table
from parser_backend.model.semantic.syntax import Integers
from parser_backend.problem import InputError

_VECTORS, _USAGE, _COUNTS, _VALENCE = "meanings.npz", "usage", "counts", "valence"
_LEVELS = 22
"""On each side of zero. Fewer than a byte can hold, so that the file compresses."""

T = TypeVar("T")


class Vectors(NamedTuple):
    """A table of small integers, with a scale for each row."""

    steps: NDArray[np.int8]
    scales: NDArray[np.float32]

    @classmethod
    def pack(cls, table: NDArray[np.float32]) -> Self:
        scales = np.maximum(np.abs(table).max(axis=1, keepdims=True), 1e-12) / _LEVELS
        return cls((table / scales).round().astype(np.int8), scales)

    def at(self, numbers: Integers) -> NDArray[np.float32]:
        return self.steps[numbers].astype(np.float32) * self.scales[numbers]


@dataclass(frozen=True)
class Knowledge:
    """The frames model's lexicons, usage counts, and vectors of entries and roles."""

    repertoire: Repertoire
    usage: Mapping[Inventory, Usage]
    entries: Vectors
    roles: Vectors
    valence_counts: ValenceCounts = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Self:
        usage = read_table(folder, _USAGE, dict[Inventory, dict[str, dict[str, Use]]])
        tables = _load(folder / _VECTORS, _arrays)
        entries, roles = Vectors(*tables[:2]), Vectors(*tables[2:])
        is_counted = table_path(folder, _VALENCE).is_file()
        kind = dict[str, dict[str, dict[str, int]]]
        valence = read_table(folder, _VALENCE, kind) if is_counted else {}
        return cls(Repertoire(_lexicons(folder)), usage, entries, roles, valence)

    def write(self, folder: Path) -> None:
        """Save the tables, and the lexicons without definitions.

        The lexicons and the counts also serve the editor.
        """
        for name, lexicon in self.repertoire.lexicons.items():
            (folder / f"{name}.lexicon").write_bytes(_without_prose(lexicon).pack())
        np.savez_compressed(folder / _VECTORS, *self.entries, *self.roles)
        write_table(folder, _USAGE, self.usage)
        write_table(folder, _VALENCE, self.valence_counts)
        write_table(folder, _COUNTS, {name: _counts(usage) for name, usage in self.usage.items()})

    @cached_property
    def dictionaries(self) -> Mapping[Inventory, Dictionary]:
        return {name: Dictionary(self.repertoire, name, self.usage[name]) for name in INVENTORIES}

    @cached_property
    def valence(self) -> Valence:
        return Valence(self.repertoire, self.valence_counts)

    @cached_property
    def columns(self) -> Callable[[tuple[str, ...], tuple[str, ...]], Columns]:
        """Gives the entries' and roles' columns in heads with these labels."""
        return cache(partial(Columns, self.repertoire))

    @cached_property
    def frames(self) -> NDArray[np.float32]:
        """The vectors of all FrameNet's frames."""
        return self.entries.at(np.array(self.repertoire.frames))


def _load(path: Path, read: Callable[[BinaryIO], T]) -> T:
    try:
        with path.open("rb") as file:
            return read(file)
    except (OSError, EOFError, ValueError, BadZipFile, zlib.error, msgspec.DecodeError) as error:
        raise InputError(f"{path} cannot be loaded: {error}") from error


def _lexicons(folder: Path) -> Mapping[Inventory, Lexicon]:
    """Load a model's lexicons. The bundled ones are shared with the editor, to save memory."""
    shared = bundled_lexicons() if folder == FOLDER else {}
    return {
        name: shared.get(name) or _load(folder / f"{name}.lexicon", _lexicon)
        for name in INVENTORIES
    }


def _lexicon(file: BinaryIO) -> Lexicon:
    return Lexicon.unpack(file.read())


def _arrays(file: BinaryIO) -> list[NDArray[Any]]:
    return list(np.load(file).values())


def _without_prose(lexicon: Lexicon) -> Lexicon:
    entries = (
        entry._replace(
            gloss="",
            roles=tuple(role._replace(description="") for role in entry.roles),
            senses=tuple(sense._replace(definition="") for sense in entry.senses),
        )
        for entry in lexicon.entries.values()
    )
    return Lexicon(lexicon.name, lexicon.source, entries, relations=lexicon.relations)


def _counts(usage: Usage) -> dict[str, Mapping[str, int]]:
    totals = {lemma: Use.total(uses.values()).evoked for lemma, uses in usage.items()}
    return {lemma: evoked for lemma, evoked in totals.items() if evoked}
