"""The public data that a recipe reads, which its user has to fetch."""

from pathlib import Path

from parser_backend.problem import InputError


def downloaded(path: Path, page: str) -> Path:
    """`page` is the one in docs/ that says where it is from."""
    if not path.exists():
        raise InputError(f"{path} is missing: docs/{page}.md says where to get it")
    return path
