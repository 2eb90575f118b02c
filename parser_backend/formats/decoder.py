"""A file's bytes as lines of text."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from parser_backend.formats import charsets, unpacking
from parser_backend.problem import InputError, Place, Problem

LONGEST_LINE = 64 * 2**20
"""Room for a whole document of XML or JSON."""

_SAMPLE_SIZE = 1 << 16
_MARK = "\ufeff"
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19]")
_BAD_BYTE = re.compile(r"[\udc80-\udcff]")


class Decoding(NamedTuple):
    """There is a warning if the encoding is in doubt, or the file mixes two."""

    encoding: str
    warning: Problem | None = None


@dataclass(frozen=True)
class Decoder:
    """`encoding` is the one that the user named, if any."""

    name: str
    content: Path | bytes
    encoding: str | None

    @cached_property
    def decoding(self) -> Decoding:
        """Goes through the whole file, so that reading cannot fail half way."""
        opening = next(unpacking.chunks(self.name, self.content), b"")
        unpacking.refuse_documents(self.name, opening)
        stated = self._stated_encoding() or charsets.marked_encoding(opening)
        self._refuse_other_data(stated or "latin-1")
        if not stated:
            return self._guess()
        self._refuse_bad_bytes(stated)
        return Decoding(stated)

    def lines(self) -> Iterator[tuple[int, str]]:
        encoding, doubt = self.decoding
        lines = self._lines(encoding, "surrogateescape")
        return ((n, _BAD_BYTE.sub(_as_western, line)) for n, line in lines) if doubt else lines

    def _lines(self, encoding: str, errors: str) -> Iterator[tuple[int, str]]:
        return enumerate(chain.from_iterable(self._lines_by_chunk(encoding, errors)), 1)

    def _lines_by_chunk(self, encoding: str, errors: str) -> Iterator[list[str]]:
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
        unfinished: list[str] = []
        number, length = 1, 0
        for chunk in unpacking.chunks(self.name, self.content):
            # Fixed-width exports pad with NUL, which PostgreSQL cannot hold.
            text = decoder.decode(chunk).replace("\0", "")
            *finished, rest = text.split("\n")
            number, length = number + len(finished), len(rest) + (0 if finished else length)
            if length > LONGEST_LINE:
                limit = f"a line holds at most {LONGEST_LINE:,} characters"
                raise InputError(f"{self.name}:{number}: {limit}: break it into several")
            if finished:
                finished[0], unfinished = "".join([*unfinished, finished[0]]), []
                # Files that were joined end to end have byte-order marks inside.
                is_marked = _MARK in text or _MARK in finished[0]
                yield [line.lstrip(_MARK) for line in finished] if is_marked else finished
            unfinished.append(rest)
        last = "".join([*unfinished, decoder.decode(b"", True)]).lstrip(_MARK).rstrip("\n\x1a")
        if last:
            yield [last]

    def _stated_encoding(self) -> str | None:
        if not self.encoding:
            return None
        try:
            b"\0".decode(self.encoding, "replace")
        except (LookupError, ValueError) as error:
            advice = "try utf-8, utf-16, cp1252 or another name that Python knows"
            raise InputError(f"there is no encoding `{self.encoding}`: {advice}") from error
        return codecs.lookup(self.encoding).name

    def _refuse_other_data(self, encoding: str) -> None:
        pieces = (c.decode(encoding, "replace") for c in unpacking.chunks(self.name, self.content))
        text = next((piece for piece in pieces if piece.strip().strip(_MARK)), None)
        if text is None:
            raise InputError(f"{self.name} is empty")
        if len(_CONTROL.findall(text)) > max(len(text) / 100, 1):
            raise InputError(f"{self.name} holds binary data, not text")

    def _refuse_bad_bytes(self, encoding: str) -> None:
        try:
            for _ in self._lines(encoding, "strict"):
                pass
        except UnicodeError as error:
            lines = self._lines(encoding, "replace")
            try:
                number = next((number for number, line in lines if "\ufffd" in line), 1)
            except UnicodeError:  # UTF-16 was named, but without its byte order.
                number = 1
            advice = "mend the line, or name the file's real encoding"
            raise InputError(f"{self.name}:{number}: this is not {encoding}: {advice}") from error

    def _is_utf8(self) -> bool:
        try:
            for _ in codecs.iterdecode(unpacking.chunks(self.name, self.content), "utf-8"):
                pass
        except UnicodeError:
            return False
        return True

    def _guess(self) -> Decoding:
        if self._is_utf8():
            return Decoding("utf-8")
        sample = bytearray()
        first_bad = clean_lines = bad = good = 0
        for number, line in self._lines("utf-8", "surrogateescape"):
            if line.isascii():
                continue
            strays = len(_BAD_BYTE.findall(line))
            bad += strays
            good += len(line) - len(line.encode("ascii", "ignore")) - strays
            clean_lines += not strays
            first_bad = first_bad or (number if strays else 0)
            if strays and len(sample) < _SAMPLE_SIZE:
                sample += line[:_SAMPLE_SIZE].encode("utf-8", "surrogateescape") + b"\n"
        page = charsets.guess_code_page(bytes(sample))
        if good >= bad or (clean_lines and page == charsets.WESTERN):
            message = (
                "this file mixes encodings: bytes that are not UTF-8 were read as Windows-1252"
            )
            return Decoding("utf-8", Problem("warning", message, Place(first_bad)))
        self._refuse_bad_bytes(page)
        if page == charsets.WESTERN and charsets.looks_western(bytes(sample)):
            return Decoding(page)
        message = f"the encoding {page} is a guess: if this line looks wrong, name the real one"
        return Decoding(page, Problem("warning", message, Place(first_bad)))


def without_nuls(json_text: str) -> str:
    r"""A space takes the place of each, so that offsets into a string still hold.

    >>> print(without_nuls(r'"a\u0000b \\u0000"'))
    "a\u0020b \\u0000"
    """
    if r"\u0000" not in json_text:
        return json_text
    return r"\\".join(piece.replace(r"\u0000", r"\u0020") for piece in json_text.split(r"\\"))


def _as_western(bad_byte: re.Match[str]) -> str:
    return bad_byte[0].encode("ascii", "surrogateescape").decode(charsets.WESTERN, "replace")
