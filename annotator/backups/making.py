"""A backup: a zip of the database as a SQLite file, the lexicons and the models."""

import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from annotator.backups.copying import copy_tables
from annotator.home import Home
from annotator.store.engine import DATABASE_FILE, Store
from annotator.store.erasure import erase_from_file
from annotator.store.snapshots import BACKUPS, copy_database, database_file, stamped
from parser_backend.problem import InputError

KEPT_FILES = re.compile(r"\w+\.lexicon|models(/(?!\.\.?(/|\Z))[^/\\:]+)+")
"""The paths in the data folder that a backup holds beside the database."""


def back_up(store: Store, target: Path | None = None, occasion: str = "backup") -> Path:
    """It sees one moment of the database, stops no writer, and appears whole or not at all."""
    if target is None:
        store.home.file(BACKUPS).mkdir(exist_ok=True)
    folder = target or store.home.file(BACKUPS)
    target = stamped(folder, occasion, ".zip") if folder.is_dir() else folder
    if not target.parent.is_dir():
        raise InputError(f"cannot write {target}: there is no folder {target.parent}")
    if (database := database_file(store.engine)) and target.resolve() == database.resolve():
        raise InputError(f"{target} is the database itself: write to another file")
    with staging_in(target.parent) as staging:
        _snapshot(store, staging)
        partial = staging / "backup.zip"
        partial.touch(mode=0o600)
        with partial.open("wb") as stream:
            with ZipFile(
                stream, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
            ) as zipped:
                zipped.write(staging / DATABASE_FILE, DATABASE_FILE)
                for path in kept_files(store.home.folder):
                    with suppress(FileNotFoundError):  # It was removed meanwhile.
                        zipped.write(store.home.folder / path, path)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    return target


def kept_files(folder: Path) -> list[str]:
    found = [*folder.glob("*.lexicon"), *folder.glob("models/**/*")]
    paths = (path.relative_to(folder).as_posix() for path in found if path.is_file())
    return sorted(filter(KEPT_FILES.fullmatch, paths))


@contextmanager
def staging_in(folder: Path) -> Iterator[Path]:
    """On the same disk, so that what is made there can be moved into place in one step."""
    with TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
        yield Path(staging)


def _snapshot(store: Store, folder: Path) -> None:
    if database := database_file(store.engine):
        copy_database(database, folder / DATABASE_FILE)
        erase_from_file(folder / DATABASE_FILE)
        return
    with closing(Store(Home(folder))) as copy, store.reading() as source, copy.writing() as target:
        deque(copy_tables(source, target), maxlen=0)
