"""The lexicons that are installed in the data folder, one packed file each."""

import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from annotator.counting import count_of
from annotator.home import Home
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.base import Lexicon
from parser_backend.problem import InputError


def installed_lexicons(home: Home) -> dict[str, Lexicon]:
    """By name. A file is read again only when it has changed. A damaged one counts as absent."""
    lexicons = {}
    for name in KINDS:
        path = home.folder / _file_name(name)
        with suppress(FileNotFoundError, NotADirectoryError):
            status = path.stat()
            if lexicon := _load(path, (status.st_ino, status.st_mtime_ns, status.st_size)):
                lexicons[name] = lexicon
    return lexicons


def install(home: Home, lexicon: Lexicon) -> None:
    """Replaces any lexicon of the same kind, in one step."""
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
