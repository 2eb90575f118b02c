"""Narrowing a list of labels as a person types."""

from collections.abc import Iterable

from parser_backend.layers.base import Suggestion
from parser_backend.lexicons.base import plain_name


def narrowed(suggestions: Iterable[Suggestion], typed: str) -> list[Suggestion]:
    """Those whose label starts with what is typed, and then those that hold it."""
    part = plain_name(typed).rstrip(".")
    holding = (s for s in suggestions if part in plain_name(s.label))
    return sorted(holding, key=lambda s: not plain_name(s.label).startswith(part))
