"""The lexicons in use: the installed releases, with the project's own entries."""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import msgspec

from annotator.home import Home
from annotator.plurals import count_of
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import with_additions
from parser_backend.lexicons.base import Lexicon
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

# The lexicons that are installed in the data folder, one packed file each.


def installed_lexicons(home: Home) -> dict[str, Lexicon]:
    """Load the installed lexicons, by name. Files are cached, and a damaged one is skipped."""
    lexicons = {}
    for name in KINDS:
        path = home.folder / _file_name(name)
        with suppress(FileNotFoundError, NotADirectoryError):
            status = path.stat()
            if lexicon := _load(path, (status.st_ino, status.st_mtime_ns, status.st_size)):
                lexicons[name] = lexicon
    return lexicons


def install(home: Home, lexicon: Lexicon) -> None:
    """Write a lexicon's file atomically, replacing any of the same kind."""
    target = home.file(_file_name(lexicon.name))
    with TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
        partial = Path(folder, target.name)
        partial.write_bytes(lexicon.pack())
        partial.replace(target)


def uninstall(home: Home, name: str) -> None:
    try:
        (home.folder / _file_name(name)).unlink()
    except FileNotFoundError:
        raise InputError(f"{KINDS[name].title} is not installed") from None


def describe_size(lexicon: Lexicon) -> str:
    return count_of(len(lexicon.entries), KINDS[lexicon.name].noun)


def _file_name(name: str) -> str:
    return f"{name}.lexicon"


@lru_cache(maxsize=2 * len(KINDS))
def _load(path: Path, _version: tuple[int, ...]) -> Lexicon | None:
    try:
        return Lexicon.unpack(path.read_bytes())
    except (OSError, EOFError, zlib.error, msgspec.DecodeError):
        return None


_latest: dict[Home, tuple[object, Mapping[str, Lexicon]]] = {}


def lexicons_of(session: "Session", home: Home) -> Mapping[str, Lexicon]:
    """Return the lexicons with the project's own entries, by name.

    They are cached, at the cost of one small query.
    """
    # Commands without a database load this package too, and must not wait for SQLAlchemy.
    from annotator.corpus.lexicons.own_entries import own_entries, own_version

    releases = installed_lexicons(home)
    version = (releases, own_version(session))
    known = _latest.get(home)
    if known and known[0] == version:
        return known[1]
    lexicons = dict(releases)
    for name in KINDS:
        if additions := [own.addition for own in own_entries(session, name)]:
            release = releases.get(name) or Lexicon(name, "", (), complete=False)
            lexicons[name] = with_additions(release, additions)
    _latest.clear()
    _latest[home] = version, lexicons
    return lexicons
