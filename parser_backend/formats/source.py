"""A file as people really save it, turned into clean lines of text."""

import gzip
import io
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
        """Each line with its number from 1, without its line break or trailing spaces."""
        return ((number, line.rstrip(" \t\r\n")) for number, line in self.raw_lines())

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number from 1, exactly as it stands."""
        data = self.content.read_bytes() if isinstance(self.content, Path) else self.content
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        yield from enumerate(io.StringIO(data.decode(self.encoding or "utf-8-sig"), newline=""), 1)
