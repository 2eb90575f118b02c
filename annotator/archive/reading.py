"""An archive's file: its manifest and its lines. No name in it is ever used as a path."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import IO
from zipfile import ZipFile

import msgspec

from annotator.archive.contents import FORMAT, MANIFEST, PARTS, SHARED, VERSION, Manifest
from annotator.archive.zips import DAMAGE, naming_damage, unpacked_size
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

LARGEST_EXPANSION = 200
"""A real archive unpacks to about ten times its size."""
ALWAYS_ALLOWED = 64 * 2**20
LONGEST_LINE = 32 * 2**20

_FIRST_FILE = b"corpora.jsonl"
_SHORTEST_ROW = len(b'{"id":1}')
_NEWER = "it is from a newer Sembank Annotator: upgrade this one"


@dataclass
class Archive:
    """`allowance` is how many more bytes it may unpack to, with the releases in it."""

    name: str
    zipped: ZipFile
    folder: str
    manifest: Manifest
    allowance: int

    def spend(self, size: int) -> None:
        self.allowance -= size
        if self.allowance < 0:
            cause = f"it would unpack to over {LARGEST_EXPANSION} times its size"
            raise InputError(f"{self.name} is refused: {cause}")

    def count(self, table: str) -> int:
        return self.manifest.rows.get(table, 0)

    def place(self, table: str, line: int | str) -> str:
        return f"{self.name}: {table}.jsonl:{line}"

    def lines(self, table: str) -> Iterator[tuple[int, bytes]]:
        """Each with its number from 1."""
        if not (count := self.count(table)):
            return
        number = 0
        with naming_damage(self.name), self.zipped.open(f"{self.folder}{table}.jsonl") as member:
            for number, line in enumerate(iter(partial(member.readline, LONGEST_LINE), b""), 1):
                if len(line) == LONGEST_LINE:
                    raise InputError(f"{self.place(table, number)}: this line is too long")
                if number > count:
                    break
                yield number, line.removeprefix(codecs.BOM_UTF8)
        if number != count:
            cause = f"the file should end at line {count}, as {MANIFEST} says"
            raise InputError(f"{self.place(table, number)}: {cause}")


def is_archive(source: Source) -> bool:
    """One that was cut short is known by how it begins."""
    if isinstance(source.content, Path) and not source.content.is_file():
        return False
    with _stream(source) as stream:
        opening = stream.read(30 + len(_FIRST_FILE))
        if not opening.startswith(b"PK"):
            return False
        with suppress(*DAMAGE):
            return _folder(ZipFile(stream)) is not None
        return opening.endswith(_FIRST_FILE)


@contextmanager
def open_archive(source: Source) -> Iterator[Archive]:
    with _stream(source) as stream:
        allowance = max(ALWAYS_ALLOWED, LARGEST_EXPANSION * stream.seek(0, 2))
        with naming_damage(source.name):
            zipped = ZipFile(stream)
            size, folder = unpacked_size(zipped, source.name), _folder(zipped)
            if folder is None:
                raise InputError(f"{source.name} is not an archive: it has no {MANIFEST}")
            with zipped.open(folder + MANIFEST) as member:
                manifest = _manifest(member.read(LONGEST_LINE), source.name)
        archive = Archive(source.name, zipped, folder, manifest, allowance)
        archive.spend(size)
        _check_files(archive)
        yield archive


def _stream(source: Source) -> IO[bytes]:
    content = source.content
    return BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def _folder(zipped: ZipFile) -> str | None:
    """There is one if the archive was unpacked and packed again."""
    manifests = (name for name in zipped.namelist() if name.rpartition("/")[2] == MANIFEST)
    return next((name.removesuffix(MANIFEST) for name in manifests), None)


def _manifest(content: bytes, name: str) -> Manifest:
    try:
        manifest = msgspec.json.decode(content.removeprefix(codecs.BOM_UTF8), type=Manifest)
    except msgspec.DecodeError as error:
        raise InputError(f"{name}: {MANIFEST}: {error}") from error
    if manifest.format != FORMAT:
        raise InputError(f"{name}: {MANIFEST}: the format is not `{FORMAT}`")
    if manifest.version > VERSION:
        raise InputError(f"{name} has format version {manifest.version}, so {_NEWER}")
    return manifest


def _check_files(archive: Archive) -> None:
    sizes = {entry.filename: entry.file_size for entry in archive.zipped.infolist()}
    for table, count in archive.manifest.rows.items():
        if count and table not in {*SHARED, *(part.name for part in PARTS)}:
            raise InputError(f"{archive.name} has a table `{table}`, so {_NEWER}")
        if count * _SHORTEST_ROW > sizes.get(f"{archive.folder}{table}.jsonl", 0):
            cause = f"is missing, or has fewer lines than the {count:,} that {MANIFEST} says"
            raise InputError(f"{archive.name}: {table}.jsonl {cause}")
    if archive.count("corpora") != 1:
        raise InputError(f"{archive.name}: {MANIFEST}: an archive holds exactly one corpus")
