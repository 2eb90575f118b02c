"""The XML files of a zip, a folder or a URL, read within limits and without expanding entities."""

import lzma
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from http.client import HTTPException
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple
from urllib.request import urlopen
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile, is_zipfile

from parser_backend.problem import InputError

MEGABYTE = 2**20
LARGEST_DOWNLOAD = 256 * MEGABYTE
LARGEST_DOCUMENT = 16 * MEGABYTE
LARGEST_TOTAL = 1024 * MEGABYTE
MOST_DOCUMENTS = 100_000
PATIENCE_SECONDS = 30
LONGEST_DOWNLOAD_SECONDS = 1800

_DAMAGE = (BadZipFile, EOFError, RuntimeError, zlib.error, lzma.LZMAError)


class Document(NamedTuple):
    name: str
    content: bytes


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def documents_at(source: str) -> Iterator[Document]:
    """`source` is a URL, or the path of a folder, a zip or one XML file."""
    if is_url(source):
        with TemporaryFile() as copy:
            _download(source, copy)
            yield from documents_in(source, copy)
        return
    try:
        path = Path(source).expanduser()
        if path.is_dir():
            files = (file for file in path.rglob("*") if _is_xml(file.name) and file.is_file())
            yield from _within_limits((str(f), partial(f.open, "rb")) for f in sorted(files))
        elif path.is_file():
            with path.open("rb") as stream:
                yield from documents_in(source, stream)
        else:
            raise InputError(f"there is no file or folder {source}, and it is no http(s) URL")
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot read {source}: {error}") from error


def documents_in(name: str, stream: IO[bytes]) -> Iterator[Document]:
    """`stream` holds a zip or one XML file."""
    if not is_zipfile(stream):
        stream.seek(0)
        if stream.read(2) == b"PK":
            raise InputError(f"{name} is a zip that is cut short or damaged")
        stream.seek(0)
        yield from _within_limits([(name, lambda: stream)])
        return
    try:
        with ZipFile(stream) as archive:
            names = sorted(filter(_is_xml, archive.namelist()))
            yield from _within_limits((name, partial(archive.open, name)) for name in names)
    except _DAMAGE as error:
        raise InputError(f"cannot unpack {name}: {error}") from error


def parse_xml(document: Document) -> Element:
    """
    >>> parse_xml(Document("a.xml", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'))
    Traceback (most recent call last):
    parser_backend.problem.InputError: a.xml:1: it declares an entity, which is not allowed
    """
    parser, builder = expat.ParserCreate(), TreeBuilder()

    def refuse(*_declaration: object) -> None:
        raise ValueError("it declares an entity, which is not allowed")

    parser.EntityDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.buffer_text = True
    try:
        parser.Parse(document.content, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        cause = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        raise InputError(f"{document.name}:{parser.CurrentLineNumber}: {cause}") from error
    return builder.close()


def _is_xml(name: str) -> bool:
    """macOS adds a `._` file beside each of a zip's own."""
    return name.lower().endswith(".xml") and not name.rpartition("/")[2].startswith("._")


def _within_limits(files: Iterable[tuple[str, Callable[[], IO[bytes]]]]) -> Iterator[Document]:
    total = 0
    for number, (name, open_file) in enumerate(files, 1):
        with open_file() as stream:
            content = stream.read(LARGEST_DOCUMENT + 1)
        total += len(content)
        if len(content) > LARGEST_DOCUMENT:
            raise InputError(f"{name} is larger than {LARGEST_DOCUMENT // MEGABYTE} MB")
        if total > LARGEST_TOTAL or number > MOST_DOCUMENTS:
            limit = f"{MOST_DOCUMENTS:,} files and {LARGEST_TOTAL // MEGABYTE:,} MB"
            raise InputError(f"there is too much XML here for a lexicon: the limit is {limit}")
        yield Document(name, content)


def _download(url: str, copy: IO[bytes]) -> None:
    deadline = time.monotonic() + LONGEST_DOWNLOAD_SECONDS
    try:
        with urlopen(url, timeout=PATIENCE_SECONDS) as response:
            while chunk := response.read1(MEGABYTE):
                copy.write(chunk)
                if copy.tell() > LARGEST_DOWNLOAD:
                    raise ValueError(f"it is larger than {LARGEST_DOWNLOAD // MEGABYTE} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError("it takes too long")
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"cannot download {url}: {getattr(error, 'reason', error)}") from error
