"""A file's bytes: unzipped within a limit, and refused if they are not text."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO, NamedTuple
from zipfile import BadZipFile, ZipFile

from parser_backend.problem import InputError

MEBIBYTE = 1 << 20
GZIP_LIMIT = 1024 * MEBIBYTE
WORKBOOK_LIMIT = 256 * MEBIBYTE

_CHUNK = 1 << 16
_SAVE_AS_TEXT = "save it as plain text"
_SIGNATURES: dict[bytes | tuple[bytes, ...], str] = {
    b"%PDF-": f"a PDF: {_SAVE_AS_TEXT}",
    b"{\\rtf": f"an RTF document: {_SAVE_AS_TEXT}",
    b"\xd0\xcf\x11\xe0": "an old or locked Office file: save it as plain text, CSV or xlsx",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"): "an image, not text",
    (
        b"BZh91AY",
        b"\xfd7zXZ",
        b"7z\xbc\xaf",
        b"(\xb5/\xfd",
    ): "compressed, but not by gzip: unpack it",
    b"SQLite format 3": "a database: export its text as CSV",
}


def open_bytes(content: Path | bytes) -> BinaryIO:
    return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)


def chunks(name: str, content: Path | bytes) -> Iterator[bytes]:
    with open_bytes(content) as stream:
        zipped = stream.read(2) == b"\x1f\x8b"
        stream.seek(0)
        if not zipped:
            yield from iter(lambda: stream.read(_CHUNK), b"")
            return
        try:
            unzipped = gzip.GzipFile(fileobj=stream)
            while chunk := unzipped.read(_CHUNK):
                _limit(name, unzipped.tell(), GZIP_LIMIT, "unpack it first")
                yield chunk
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"{name} is a gzip file that is damaged or cut short") from error


def is_workbook(name: str, content: Path | bytes) -> bool:
    """Whether this is an xlsx file. Any other zip archive is refused."""
    with open_bytes(content) as stream:
        if stream.read(4) != b"PK\x03\x04":
            return False
        try:
            sizes = {entry.filename: entry.file_size for entry in zipfile.ZipFile(stream).filelist}
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise InputError(f"{name} is a zip or Office file that is damaged") from error
    if "word/document.xml" in sizes:
        raise InputError(f"{name} is a Word document: {_SAVE_AS_TEXT}")
    if "content.xml" in sizes:
        raise InputError(f"{name} is an OpenDocument file: {_SAVE_AS_TEXT}, CSV or xlsx")
    if "xl/workbook.xml" not in sizes:
        raise InputError(f"{name} is a zip archive: unpack it, and give the files inside")
    _limit(name, sum(sizes.values()), WORKBOOK_LIMIT, "save it as CSV")
    return True


def refuse_documents(name: str, opening: bytes) -> None:
    for signature, kind in _SIGNATURES.items():
        if opening.startswith(signature):
            raise InputError(f"{name} is {kind}")


def _limit(name: str, size: int, limit: int, advice: str) -> None:
    if size > limit:
        raise InputError(f"{name} expands to more than {limit // MEBIBYTE} MiB: {advice}")


# The FrameNet full-text documents of a zip or a folder. Nothing is unpacked to disk.


DOCUMENT_LIMIT = 64 * MEBIBYTE
TOTAL_LIMIT = 1024 * MEBIBYTE

_ROOT = re.compile(rb"<(\w+:)?fullTextAnnotation[\s>]")
_OPENING = 4096
_DAMAGE = (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)


class _File(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes]]


def full_text_names(name: str, content: Path | bytes) -> tuple[str, ...]:
    """The names of FrameNet's full-text files in a zip or a folder, in order."""
    with _files(name, content) as files:
        found = sorted(filter(_is_full_text, files), key=lambda file: file.name)
    largest = max((file.size for file in found), default=0)
    if largest > DOCUMENT_LIMIT or sum(file.size for file in found) > TOTAL_LIMIT:
        limits = f"{TOTAL_LIMIT // MEBIBYTE} MiB, or one of over {DOCUMENT_LIMIT // MEBIBYTE} MiB"
        raise InputError(f"{name} holds documents of more than {limits}: give them one by one")
    if not found and isinstance(content, Path) and content.is_dir():
        raise InputError(f"{name} is a folder without FrameNet's full text: name a file in it")
    return tuple(file.name for file in found)


def full_texts(
    name: str, content: Path | bytes, names: tuple[str, ...]
) -> Iterator[tuple[str, bytes]]:
    with _files(name, content) as files:
        by_name = {file.name: file for file in files}
        for wanted in names:
            with by_name[wanted].open() as stream:
                yield wanted, stream.read(DOCUMENT_LIMIT)


@contextmanager
def _files(name: str, content: Path | bytes) -> Iterator[list[_File]]:
    if isinstance(content, Path) and content.is_dir():
        yield [
            _File(str(path.relative_to(content)), path.stat().st_size, partial(open_bytes, path))
            for path in content.rglob("*")
            if path.is_file()
        ]
        return
    with open_bytes(content) as stream:
        if stream.read(4) != b"PK\x03\x04":
            yield []
            return
        try:
            with ZipFile(stream) as zipped:
                entries = zipped.filelist
                yield [_File(e.filename, e.file_size, partial(zipped.open, e)) for e in entries]
        except _DAMAGE as error:
            raise InputError(f"{name} is a zip or Office file that is damaged or locked") from error


def _is_full_text(file: _File) -> bool:
    if not file.name.lower().endswith(".xml"):
        return False
    with file.open() as stream:
        # Without its zero bytes, the opening of a UTF-16 file reads as ASCII.
        return bool(_ROOT.search(stream.read(_OPENING).replace(b"\0", b"")))
