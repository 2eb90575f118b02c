"""A file as people really save it, turned into clean lines of text."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from parser_backend.formats import unpacking
from parser_backend.formats.decoder import Decoder
from parser_backend.formats.full_texts import full_text_names, full_texts
from parser_backend.problem import InputError, Problem


@dataclass(frozen=True)
class Source:
    """A file or its bytes, perhaps gzipped. `encoding` and `text_column` overrule detection.

    It is read as a stream, and can be read again. What is not text raises InputError. A zip or a
    folder of FrameNet's full text is a *bundle*, whose lines are those of all its `members`.

    >>> source = Source("note.txt", "Olé! \\r\\nBye".encode("utf-16"))
    >>> source.detected_encoding, list(source.lines())
    ('utf-16', [(1, 'Olé!'), (2, 'Bye')])
    """

    name: str
    content: Path | bytes
    encoding: str | None = None
    text_column: str | None = None

    @cached_property
    def is_workbook(self) -> bool:
        return not self.is_bundle and unpacking.is_workbook(self.name, self.content)

    @property
    def is_bundle(self) -> bool:
        return bool(self._member_names)

    def members(self) -> Iterator["Source"]:
        for name, content in full_texts(self.name, self.content, self._member_names):
            yield replace(self, name=name, content=content)

    @property
    def detected_encoding(self) -> str:
        """Python's name for the encoding in use."""
        if self.is_bundle:
            return next(self.members()).detected_encoding
        return "utf-8" if self.is_workbook else self._decoder.encoding

    @property
    def warning(self) -> Problem | None:
        """What a user should know of how the bytes were decoded."""
        return None if self.is_workbook or self.is_bundle else self._decoder.warning

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number from 1, without its line break or trailing spaces."""
        return ((number, line.rstrip(" \t")) for number, line in self.raw_lines())

    def raw_lines(self) -> Iterator[tuple[int, str]]:
        """As `lines`, but with trailing spaces. Only CR, LF and CRLF break lines."""
        if self.is_workbook:
            raise InputError(f"{self.name} is an Excel workbook, which only the format `csv` reads")
        if self.is_bundle:
            return enumerate((line for file in self.members() for _, line in file.raw_lines()), 1)
        return self._decoder.lines()

    @cached_property
    def _member_names(self) -> tuple[str, ...]:
        return full_text_names(self.name, self.content)

    @cached_property
    def _decoder(self) -> Decoder:
        return Decoder(self.name, self.content, self.encoding)
