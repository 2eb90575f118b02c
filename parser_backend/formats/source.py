"""A file as people really save it, turned into clean lines of text."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """A file or its bytes. `encoding` and `text_column` overrule detection."""

    name: str
    content: Path | bytes
    encoding: str | None = None
    text_column: str | None = None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number from 1, and without its line break."""
        data = self.content.read_bytes() if isinstance(self.content, Path) else self.content
        yield from enumerate(data.decode(self.encoding or "utf-8-sig").split("\n"), 1)
