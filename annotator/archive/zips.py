"""Zips from elsewhere, whose damage and whose size once unpacked are told plainly."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from parser_backend.problem import InputError

# The library raises the last three for passwords, and for names and offsets that make no sense.
DAMAGE = (BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError, OverflowError)


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(f"{name} is damaged, or was not copied whole: {error}") from error


def unpacked_size(zipped: ZipFile, name: str) -> int:
    """No more than this is ever read, since the library stops at each file's stated size."""
    for entry in zipped.infolist():
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or entry.flag_bits & 1:
            raise InputError(f"{name}: {entry.filename} is encrypted, or not packed by deflate")
        if entry.header_offset < 0:
            raise InputError(f"{name} is damaged: {entry.filename} starts before the zip does")
    return sum(entry.file_size for entry in zipped.infolist())
