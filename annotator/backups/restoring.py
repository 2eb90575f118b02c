"""Putting a backup in place. The database changes in one transaction, after all checks."""

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from zipfile import ZipFile

from sqlalchemy import select
from sqlalchemy.exc import DatabaseError

from annotator.archive.contents import MANIFEST
from annotator.archive.zips import naming_damage, unpacked_size
from annotator.backups.copying import copy_tables
from annotator.backups.making import KEPT_FILES, back_up, kept_files, staging_in
from annotator.home import Home
from annotator.store.engine import DATABASE_FILE, Store, url_of
from annotator.store.people import has_accounts
from annotator.store.snapshots import BACKUPS, copy_database, database_file, stamped
from annotator.store.tables import Corpus, LexiconEntry, Model
from parser_backend.problem import InputError

Show = Callable[[float], None]

_SQLITE_MARK = b"SQLite format 3\0"


def restore_backup(home: Home, backup: Path, replace: bool, show: Show) -> Path | None:
    """Returns where the data that was there has been kept, if there was any."""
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
    return not has_rows and not kept_files(store.home.folder)


def _is_unusable(database: Path, error: BaseException) -> bool:
    """Damaged, or of a newer version. A full disk or a busy database is neither."""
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
        for share in copy_tables(source, target):
            show(share)


def _move_files(staging: Path, folder: Path, replacing: bool) -> None:
    for path in kept_files(staging):
        if replacing or not (folder / path).exists():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (staging / path).replace(folder / path)
