"""The value of the tags layer."""

from typing import TypeAlias

Tags: TypeAlias = tuple[str | None, ...]
"""One tag for each word, or None where it has none yet."""
