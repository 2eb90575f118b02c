"""A release's XML files, from a folder, a zip or a URL, read within limits.

Nothing is ever unpacked to disk.
"""

import ssl
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, is_zipfile

import truststore

from parser_backend.problem import InputError

MEGABYTE = 2**20
LARGEST_DOCUMENT = 16 * MEGABYTE
LARGEST_TOTAL = 256 * MEGABYTE
MOST_DOCUMENTS = 20_000
PASSED_OVER = ("lu", "fulltext", "__MACOSX")
"""Folders without entries. FrameNet's two hold annotated sentences, and most of its bulk."""

_DAMAGE = (BadZipFile, EOFError, OSError, RuntimeError, UnicodeError, zlib.error)


class XmlFile(NamedTuple):
    """One file of a release. `share` is how much of the release has been read with it."""

    name: str
    content: bytes
    share: float = 1.0


def documents_at(source: str) -> Iterator[XmlFile]:
    """Yield the XML files of a folder, a zip or a single file."""
    try:
        path = Path(source).expanduser()
        if path.is_dir():
            names = (file.relative_to(path).as_posix() for file in path.rglob("*"))
            files = filter(Path.is_file, (path / name for name in sorted(filter(is_wanted, names))))
            yield from within_limits([(str(file), partial(_open, file)) for file in files])
        elif path.is_file():
            with path.open("rb") as stream:
                yield from documents_in(source, stream)
        else:
            raise InputError(f"there is no file or folder {source}")
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot read {source}: {error}") from error


def documents_in(name: str, stream: IO[bytes]) -> Iterator[XmlFile]:
    """Yield the XML files of a stream that holds a zip or a single file."""
    if not is_zipfile(stream):
        stream.seek(0)
        if stream.read(2) == b"PK":
            raise InputError(f"{name} is a zip that is cut short or damaged")
        stream.seek(0)
        yield from within_limits([(name, lambda: stream)])
        return
    try:
        with ZipFile(stream) as archive:
            # Python expands the other methods' data whole, however little of it is asked for.
            if {part.compress_type for part in archive.infolist()} - {ZIP_STORED, ZIP_DEFLATED}:
                raise BadZipFile("it is not compressed with Deflate; unpack it and add the folder")
            parts = sorted(filter(is_wanted, archive.namelist()))
            yield from within_limits([(part, partial(archive.open, part)) for part in parts])
    except _DAMAGE as error:
        raise InputError(f"cannot unpack {name}: {error}") from error


def parse_xml(document: XmlFile) -> Element:
    """Parse an XML file, refusing entity declarations. Raises InputError with the line.

    >>> parse_xml(XmlFile("a.xml", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'))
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
    # An attribute's declared default, copied to every element, would expand as an entity does.
    parser.specified_attributes = True
    try:
        parser.Parse(document.content, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        cause = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        raise InputError(f"{document.name}:{parser.CurrentLineNumber}: {cause}") from error
    return builder.close()


def is_wanted(path: str) -> bool:
    """Whether a path in a release is an XML file that may hold entries.

    >>> [is_wanted(path) for path in ("fn/frame/Age.xml", "fn/frame/._Age.xml", "fn/lu/lu2.xml")]
    [True, False, False]
    """
    *folders, name = path.replace("\\", "/").split("/")
    passed_over = name.startswith("._") or any(folder in PASSED_OVER for folder in folders)
    return name.lower().endswith(".xml") and not passed_over


def within_limits(files: Sequence[tuple[str, Callable[[], IO[bytes]]]]) -> Iterator[XmlFile]:
    """Read files, each a name and an opener. Raises InputError beyond the limits of size."""
    total = 0
    for number, (name, open_file) in enumerate(files, 1):
        with open_file() as stream:
            content = stream.read(LARGEST_DOCUMENT + 1)
        total += len(content)
        if len(content) > LARGEST_DOCUMENT:
            raise InputError(f"{name} is larger than {LARGEST_DOCUMENT // MEGABYTE} MB")
        if total > LARGEST_TOTAL or len(files) > MOST_DOCUMENTS:
            limit = f"{MOST_DOCUMENTS:,} files and {LARGEST_TOTAL // MEGABYTE:,} MB"
            raise InputError(f"there is too much XML here for a lexicon: the limit is {limit}")
        yield XmlFile(name, content, number / len(files))


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


# Fetching a release, within limits of size and time.


LARGEST_DOWNLOAD = 256 * MEGABYTE
PATIENCE_SECONDS = 30
LONGEST_DOWNLOAD_SECONDS = 1800


class _Redirects(HTTPRedirectHandler):
    """Follows redirects only to the web, and never from https to http."""

    inf_msg = "it redirects in a circle: "

    def redirect_request(self, req: Request, *arguments: Any, **options: Any) -> Request | None:
        onward = super().redirect_request(req, *arguments, **options)
        if onward and onward.type not in ("https", req.type):
            raise ValueError(f"it redirects from {req.type} to {onward.full_url}")
        return onward


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(url: str, copy: IO[bytes]) -> Iterator[float | None]:
    """Download a release.

    Yields the share that has arrived, or None if the server does not tell the size.
    """
    deadline = time.monotonic() + LONGEST_DOWNLOAD_SECONDS
    try:
        if not is_url(url):
            raise ValueError("it is not an http or https address")
        # python.org's Python for macOS has no root certificates of its own.
        secure = HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        with build_opener(secure, _Redirects).open(url, timeout=PATIENCE_SECONDS) as response:
            size = response.length or 0
            while chunk := response.read1(MEGABYTE):
                copy.write(chunk)
                if max(size, copy.tell()) > LARGEST_DOWNLOAD:
                    raise ValueError(f"it is larger than {LARGEST_DOWNLOAD // MEGABYTE} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError("it takes too long")
                yield copy.tell() / size if size else None
            if copy.tell() < size:
                raise IncompleteRead(b"")
    except (IncompleteRead, ConnectionResetError) as error:
        raise InputError(f"cannot download {url}: the connection broke off") from error
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"cannot download {url}: {getattr(error, 'reason', error)}") from error
