"""An archive's file: its manifest and its lines. No name in it is ever used as a path."""

import codecs
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import IO, Annotated, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import msgspec
import sqlalchemy as sa

from annotator.snapshots.archives.contents import (
    FORMAT,
    MANIFEST,
    SHARED,
    TABLES,
    VERSION,
    ArchivedTable,
    ArchiveManifest,
    Count,
)
from annotator.store.releases import RELEASE_NAME
from annotator.store.sentences import unpack_fields
from parser_backend.formats.source import Source
from parser_backend.layers import check_layer_name
from parser_backend.options import check_options
from parser_backend.problem import InputError
from parser_backend.sentence import Token

# The library raises the last three for passwords, and for names and offsets that make no sense.
DAMAGE = (BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError, OverflowError)


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(f"{name} is damaged, or was not copied whole: {error}") from error


def unpacked_size(zipped: ZipFile, name: str) -> int:
    """Add up the files' stated sizes. The zip library never reads more than that."""
    for entry in zipped.infolist():
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or entry.flag_bits & 1:
            raise InputError(f"{name}: {entry.filename} is encrypted, or not packed by deflate")
        if entry.header_offset < 0:
            raise InputError(f"{name} is damaged: {entry.filename} starts before the zip does")
    return sum(entry.file_size for entry in zipped.infolist())


LARGEST_EXPANSION = 200
"""A real archive unpacks to about ten times its size."""
ALWAYS_ALLOWED = 64 * 2**20
LONGEST_LINE = 32 * 2**20

_FIRST_FILE = b"corpora.jsonl"
_SHORTEST_ROW = len(b'{"id":1}')
_NEWER = "it is from a newer Sembank Annotator: upgrade this one"


@dataclass
class Archive:
    """An open archive.

    `allowance` is how many more bytes it may unpack to, with the releases in it.
    """

    name: str
    zipped: ZipFile
    folder: str
    manifest: ArchiveManifest
    allowance: int

    @property
    def corpus_name(self) -> str:
        return self.manifest.corpus.replace("\0", "") or "Archive"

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
        """Yield a table's lines, each with its number from 1."""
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
    """Whether a file is an archive. A truncated one is recognised by its start."""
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
    """Find the top folder, which an archive has if it was unpacked and packed again."""
    manifests = (name for name in zipped.namelist() if name.rpartition("/")[2] == MANIFEST)
    return next((name.removesuffix(MANIFEST) for name in manifests), None)


def _manifest(content: bytes, name: str) -> ArchiveManifest:
    try:
        manifest = msgspec.json.decode(content.removeprefix(codecs.BOM_UTF8), type=ArchiveManifest)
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
        if count and table not in {*SHARED, *(part.name for part in TABLES)}:
            raise InputError(f"{archive.name} has a table `{table}`, so {_NEWER}")
        if count * _SHORTEST_ROW > sizes.get(f"{archive.folder}{table}.jsonl", 0):
            cause = f"is missing, or has fewer lines than the {count:,} that {MANIFEST} says"
            raise InputError(f"{archive.name}: {table}.jsonl {cause}")
    if archive.count("corpora") != 1:
        raise InputError(f"{archive.name}: {MANIFEST}: an archive holds exactly one corpus")


# A line of an archive as a row, held to what the rest of the application takes for granted.


Row = dict[str, Any]


@contextmanager
def located(archive: Archive, table: str, line: int) -> Iterator[None]:
    try:
        yield
    except (InputError, msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{archive.place(table, line)}: {error}") from error
    except RecursionError as error:
        raise InputError(f"{archive.place(table, line)}: this is nested too deep") from error


def row_reader(part: ArchivedTable) -> Callable[[bytes], Row]:
    """Make a reader of a table's lines. Missing columns take defaults, for older archives."""
    fields = [(column.name, *_declared(column)) for column in part.columns]
    struct = msgspec.defstruct(part.name, fields, kw_only=True, forbid_unknown_fields=True)
    decode = msgspec.json.Decoder(struct).decode

    def read(line: bytes) -> Row:
        row = msgspec.structs.asdict(decode(line))
        for column, shape in part.shapes.items():
            if row[column] is not None or not part.table.c[column].nullable:
                try:
                    msgspec.convert(row[column], shape)
                except msgspec.ValidationError as error:
                    raise InputError(f"`{column}`: {error}") from error
        _check_meaning(part, row)
        return row

    return read


def _declared(column: sa.Column[Any]) -> tuple[Any, Any]:
    """Return a column's type and its default."""
    kind: Any
    if isinstance(column.type, sa.JSON):
        kind = Any
    elif isinstance(column.type, sa.Enum):
        kind = column.type.enum_class
    else:
        narrower = {int: Count, datetime: Annotated[datetime, msgspec.Meta(tz=False)]}
        kind = narrower.get(column.type.python_type, column.type.python_type)
    if column.nullable:
        return kind if kind is Any else kind | None, None
    if isinstance(default := column.default, sa.ColumnDefault):
        made = msgspec.field(default_factory=lambda: default.arg(None))
        return kind, made if default.is_callable else default.arg
    return kind, msgspec.NODEFAULT


def _check_meaning(part: ArchivedTable, row: Row) -> None:
    for layer in [row["layer"]] if row.get("layer") is not None else row.get("layers", ()):
        check_layer_name(layer)
    check_options(row.get("options", {}))
    if "tokens" in row:
        _check_tokens(row["tokens"], row["text"])
    for fields in (row.get("fields"), (row.get("came_with") or {}).get("fields")):
        for key, _, written in unpack_fields(fields or ()):
            if not isinstance(key, str) or not isinstance(written, str):
                raise InputError("each of `fields` is a key, a value and perhaps a spelling")
    if part.name == "releases" and not RELEASE_NAME.fullmatch(row["name"]):
        raise InputError(f"`{row['name']}` cannot name a release")
    if part.name == "schemes" and row["layer"] != f"own-{row['content']['name']}":
        raise InputError("this scheme's name is not that of its layer")


def _check_tokens(packed: list[Any], text: str) -> None:
    end = 0
    for token in msgspec.convert(packed, list[Token]):
        if not end <= token.start <= token.end <= len(text):
            raise InputError(f"the token `{token.form}` is out of order, or outside the text")
        end = token.end
