"""Backups: the database, the lexicons and the models in one zip, and restoring it."""

import os
import re
import shutil
import sqlite3
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy import func, insert, select, text
from sqlalchemy.exc import DatabaseError
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE
from annotator.home import Home
from annotator.snapshots.archives.contents import MANIFEST
from annotator.snapshots.archives.reader import naming_damage, unpacked_size
from annotator.store.engine import (
    BACKUPS,
    DATABASE_FILE,
    Store,
    copy_database,
    database_file,
    stamped,
    url_of,
)
from annotator.store.erasure import erase_from_file
from annotator.store.people import has_accounts
from annotator.store.releases import ReleasePiece
from annotator.store.sql import pass_highest_id
from annotator.store.status_cache import Doubt, RequestCount, StageCount
from annotator.store.tables import Corpus, LexiconEntry, Model, Table
from parser_backend.problem import InputError

_KEPT_BY_TRIGGERS = (Doubt.__table__, StageCount.__table__, RequestCount.__table__)


def _copy_tables(source: Session, target: Session) -> Iterator[float]:
    """Copy all tables into an empty or emptied database, yielding the share that is done."""
    if target.get_bind().dialect.name != "sqlite":
        target.execute(text(f"TRUNCATE {', '.join(Table.metadata.tables)} CASCADE"))
    tables = [table for table in Table.metadata.sorted_tables if table not in _KEPT_BY_TRIGGERS]
    total = sum(source.scalar(select(func.count()).select_from(table)) or 0 for table in tables)
    done = 0
    for table in tables:
        # A row that refers to another of its table comes after it.
        later = [key.parent.is_not(None) for key in table.foreign_keys if key.references(table)]
        size = 1 if table is ReleasePiece.__table__ else BATCH_SIZE
        rows = select(table).order_by(*later, *table.primary_key).execution_options(yield_per=size)
        for batch in source.execute(rows).mappings().partitions():
            target.connection().execute(insert(table), [dict(row) for row in batch])
            done += len(batch)
            yield done / total
        pass_highest_id(target, table)


KEPT_FILES = re.compile(r"\w+\.lexicon|models(/(?!\.\.?(/|\Z))[^/\\:]+)+")
"""The paths in the data folder that a backup holds beside the database."""


def back_up(store: Store, target: Path | None = None, occasion: str = "backup") -> Path:
    """Write a backup atomically, from one snapshot of the database, while others write."""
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
                for path in _kept_files(store.home.folder):
                    with suppress(FileNotFoundError):  # It was removed meanwhile.
                        zipped.write(store.home.folder / path, path)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    return target


def _kept_files(folder: Path) -> list[str]:
    found = [*folder.glob("*.lexicon"), *folder.glob("models/**/*")]
    paths = (path.relative_to(folder).as_posix() for path in found if path.is_file())
    return sorted(filter(KEPT_FILES.fullmatch, paths))


@contextmanager
def staging_in(folder: Path) -> Iterator[Path]:
    """Make a temporary folder on the same disk, so that files can be moved atomically."""
    with TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
        yield Path(staging)


def _snapshot(store: Store, folder: Path) -> None:
    if database := database_file(store.engine):
        copy_database(database, folder / DATABASE_FILE)
        erase_from_file(folder / DATABASE_FILE)
        return
    with closing(Store(Home(folder))) as copy, store.reading() as source, copy.writing() as target:
        deque(_copy_tables(source, target), maxlen=0)


# Putting a backup in place. The database changes in one transaction, after all checks.


Show = Callable[[float], None]

_SQLITE_MARK = b"SQLite format 3\0"


def restore_backup(home: Home, backup: Path, replace: bool, show: Show) -> Path | None:
    """Restore a backup, and return where the replaced data was saved, if there was any."""
    with staging_in(home.file(BACKUPS).parent) as staging:
        _unpack(backup, staging)
        _check_database(backup, staging / DATABASE_FILE)
        with closing(Store(Home(staging))) as restored:
            kept = _keep_what_is_there(home, replace)
            # What is only added can come first. What replaces waits for the database.
            _move_files(staging, home.folder, replacing=False)
            with closing(Store(home)) as store:
                _copy(restored, store, show)
        _move_files(staging, home.folder, replacing=True)
    return kept


def _unpack(backup: Path, staging: Path) -> None:
    with backup.open("rb") as stream:
        opening = stream.read(len(_SQLITE_MARK))
    if opening == _SQLITE_MARK:
        copy_database(backup, staging / DATABASE_FILE)
        return
    if not opening.startswith(b"PK"):
        raise InputError(f"{backup} is not a backup: it is neither a zip nor a SQLite file")
    with naming_damage(str(backup)), ZipFile(backup) as zipped:
        names = zipped.namelist()
        if DATABASE_FILE not in names:
            advice = ". It is an archive, which `annotator import` reads" * (MANIFEST in names)
            raise InputError(f"{backup} is not a backup: it has no {DATABASE_FILE}{advice}")
        if (size := unpacked_size(zipped, str(backup))) > shutil.disk_usage(staging).free:
            raise InputError(f"{backup} unpacks to {size:,} bytes, and the disk has no such room")
        zipped.extractall(staging, [DATABASE_FILE, *filter(KEPT_FILES.fullmatch, names)])


def _check_database(backup: Path, database: Path) -> None:
    try:
        with closing(sqlite3.connect(database)) as connection:
            [verdict] = connection.execute("PRAGMA quick_check(1)").fetchone()
            tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    except sqlite3.DatabaseError as error:
        verdict, tables = str(error), set()
    if verdict != "ok":
        raise InputError(f"the database in {backup} is damaged: {verdict}")
    if not tables >= {"alembic_version", "corpora", "revisions"}:
        raise InputError(f"{backup} is not a database of Sembank Annotator")


def _keep_what_is_there(home: Home, replace: bool) -> Path | None:
    refusal = InputError(
        "this install has data, and a restore would replace all of it: give --replace, which backs"
        " it up first, or restore with another ANNOTATOR_HOME"
    )
    try:
        with closing(Store(home)) as store:
            if _is_empty(store):
                return None
            if replace:
                return back_up(store, occasion="before-restore")
    except (InputError, DatabaseError) as error:
        url = url_of(home)
        if url.get_backend_name() != "sqlite" or not _is_unusable(Path(str(url.database)), error):
            raise
        if replace:
            return _set_aside(home, Path(str(url.database)))
    raise refusal


def _is_empty(store: Store) -> bool:
    with store.reading() as session:
        firsts = (select(table.id).limit(1) for table in (Corpus, LexiconEntry, Model))
        has_rows = has_accounts(session) or any(map(session.scalar, firsts))
    return not has_rows and not _kept_files(store.home.folder)


def _is_unusable(database: Path, error: BaseException) -> bool:
    """Whether the database is damaged or of a newer version, and not just full or busy."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, sqlite3.OperationalError):
        cause = cause.__cause__
    return database.is_file() and cause is None


def _set_aside(home: Home, database: Path) -> Path:
    home.file(BACKUPS).mkdir(exist_ok=True)
    kept = stamped(home.file(BACKUPS), "before-restore", ".sqlite")
    for suffix in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            shutil.move(f"{database}{suffix}", f"{kept}{suffix}")
    return kept


def _copy(restored: Store, store: Store, show: Show) -> None:
    if database := database_file(store.engine):
        copy_database(restored.home.file(DATABASE_FILE), database, show)
        return
    with restored.reading() as source, store.writing() as target:
        for share in _copy_tables(source, target):
            show(share)


def _move_files(staging: Path, folder: Path, replacing: bool) -> None:
    for path in _kept_files(staging):
        if replacing or not (folder / path).exists():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (staging / path).replace(folder / path)
