"""A file's bytes: unzipped within a limit, and refused if they are not text."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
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


# The documents of a zip or a folder: FrameNet's full text, or brat's. Nothing is unpacked to disk.


DOCUMENT_LIMIT = 64 * MEBIBYTE
TOTAL_LIMIT = 1024 * MEBIBYTE
STANDOFF_LIMIT = 16 * MEBIBYTE
STANDOFF = TEXT, ANNOTATIONS, SETTINGS = ".txt", ".ann", ".conf"

_HIDDEN = re.compile(r"(?:^|/)(?:\.[^./]|__MACOSX/)|/$")
_STANDOFF_LINE = re.compile(rb"(?m)^[^\w\n]{0,3}(?:[TERAMN#]\d+|\*)[ \t]+\w")
_ROOT = re.compile(rb"<(\w+:)?fullTextAnnotation[\s>]")
_OPENING = 4096
_DAMAGE = (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)


class _File(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes]]


def full_text_names(name: str, content: Path | bytes) -> tuple[str, ...]:
    """The names of the texts in a zip or a folder, in order: brat's, or else FrameNet's."""
    with _files(name, content) as files:
        texts = [file for file in _standoff(files) if file.name.endswith(TEXT) and file.size]
        found = sorted(texts or filter(_is_full_text, files), key=lambda file: file.name)
    _limit_documents(name, found, DOCUMENT_LIMIT)
    if not found and isinstance(content, Path) and content.is_dir():
        cause = "without FrameNet's full text or brat's pairs of files"
        raise InputError(f"{name} is a folder {cause}: name a file in it")
    return tuple(file.name for file in found)


def _limit_documents(name: str, files: Sequence[_File], largest: int) -> None:
    sizes = [file.size for file in files]
    if max(sizes, default=0) > largest or sum(sizes) > TOTAL_LIMIT:
        limits = f"{TOTAL_LIMIT // MEBIBYTE} MiB, or one of over {largest // MEBIBYTE} MiB"
        raise InputError(f"{name} holds documents of more than {limits}: give them one by one")


@contextmanager
def standoff_files(name: str, content: Path | bytes) -> Iterator[dict[str, Callable[[], bytes]]]:
    """The files of a brat collection, each with a function that reads it. None if it is not one.

    It is a zip or a folder with an `.ann` in it, or the path of either file of a pair.
    """

    def read(file: _File) -> bytes:
        with file.open() as stream:
            return stream.read(STANDOFF_LIMIT)

    with _files(name, content) as files:
        found = _standoff(files) or _pair(content)
        _limit_documents(name, [f for f in found if f.name.endswith(STANDOFF)], STANDOFF_LIMIT)
        yield {file.name: partial(read, file) for file in sorted(found, key=lambda file: file.name)}


def _standoff(files: Sequence[_File]) -> list[_File]:
    shown = [file for file in files if not _HIDDEN.search(file.name)]
    return shown if any(file.name.endswith(ANNOTATIONS) for file in shown) else []


def _pair(content: Path | bytes) -> list[_File]:
    if not isinstance(content, Path) or content.suffix not in (TEXT, ANNOTATIONS):
        return []
    pair = [content.with_suffix(suffix) for suffix in (TEXT, ANNOTATIONS)]
    if not all(path.is_file() for path in pair):
        return []
    with pair[1].open("rb") as stream:
        opening = stream.read(_OPENING).replace(b"\0", b"")
    # Other tools call their files `.ann` too.
    if opening.strip(b"\xef\xbb\xbf \r\n") and not _STANDOFF_LINE.search(opening):
        return []
    paths = [*pair, *(path for path in content.parent.glob(f"*{SETTINGS}") if path.is_file())]
    return [_File(path.name, path.stat().st_size, partial(open_bytes, path)) for path in paths]


def zipped(files: Iterable[tuple[str, bytes]]) -> Iterator[bytes]:
    """A zip of these files, piece by piece. The same files give the same bytes."""
    with SpooledTemporaryFile(DOCUMENT_LIMIT) as stream:
        with ZipFile(stream, "w") as archive:
            for name, content in files:
                entry = zipfile.ZipInfo(name)
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        stream.seek(0)
        yield from iter(lambda: stream.read(_CHUNK), b"")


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
            _File(
                path.relative_to(content).as_posix(), path.stat().st_size, partial(open_bytes, path)
            )
            for path in content.rglob("*")
            if path.is_file()
        ]
        return
    with open_bytes(content) as stream:
        if stream.read(4) != b"PK\x03\x04":
            yield []
            return
        try:
            with ZipFile(stream) as archive:
                entries = archive.filelist
                yield [_File(e.filename, e.file_size, partial(archive.open, e)) for e in entries]
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{name} is a zip or Office file that is damaged or locked") from error


def _is_full_text(file: _File) -> bool:
    if not file.name.lower().endswith(".xml"):
        return False
    with file.open() as stream:
        # Without its zero bytes, the opening of a UTF-16 file reads as ASCII.
        return bool(_ROOT.search(stream.read(_OPENING).replace(b"\0", b"")))
