"""A file's bytes: unzipped within a limit, and refused if they are not text."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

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
