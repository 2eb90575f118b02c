"""A layer's learned tables, as JSON files that are checked against their types when read."""

from pathlib import Path
from typing import TypeVar

import msgspec

from parser_backend.model.manifest import table_path
from parser_backend.problem import InputError

T = TypeVar("T")


def write_table(folder: Path, name: str, table: object) -> None:
    table_path(folder, name).write_bytes(msgspec.json.encode(table))


def read_table(folder: Path, name: str, kind: type[T]) -> T:
    path = table_path(folder, name)
    try:
        return msgspec.json.decode(path.read_bytes(), type=kind)
    except (OSError, msgspec.DecodeError) as error:
        raise InputError(f"{path} cannot be loaded: {error}") from error
