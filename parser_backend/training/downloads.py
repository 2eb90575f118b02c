"""The public data that a recipe reads, which its user has to fetch."""

from pathlib import Path

from parser_backend.problem import InputError


def downloaded(path: Path) -> Path:
    """Return the path, or raise an error that says where to get the missing file."""
    if not path.exists():
        raise InputError(f"{path} is missing: docs/development.md says where to get it")
    return path
