"""The FrameNet full-text documents of a zip or a folder. Nothing is unpacked to disk."""

import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple
from zipfile import BadZipFile, ZipFile

from parser_backend.formats.unpacking import MEBIBYTE, open_bytes
from parser_backend.problem import InputError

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
    """In order. There are none in anything but a zip or a folder."""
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
