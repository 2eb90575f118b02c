"""The database connection, with one kind of transaction for reading and one for writing."""

import errno
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import cast

import msgspec
from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError
from sqlalchemy.orm import Session

from annotator.home import Home, resource_folder
from annotator.store import fulltext
from annotator.store.locks import holding
from annotator.store.tables import now
from parser_backend.problem import InputError

# Copies of a SQLite database that is in use.


BACKUPS = "backups"

_PAGES_PER_STEP = 16


def database_file(engine: Engine) -> Path | None:
    """None on PostgreSQL."""
    name = engine.url.database
    return Path(name) if name and engine.dialect.name == "sqlite" else None


def stamped(folder: Path, occasion: str, suffix: str) -> Path:
    """A new name that gives the time."""
    stem = f"{occasion}-{now():%Y%m%d-%H%M%S}"
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    return next(path for path in paths if not path.exists())


def copy_database(source: Path, target: Path, show: Callable[[float], None] | None = None) -> None:
    """The target changes in one transaction.

    With `show`, it goes in steps, and each write to the source would make it start again.
    """

    def report(_status: int, remaining: int, total: int) -> None:
        if show:
            show(1 - remaining / (total or 1))

    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new, pages=_PAGES_PER_STEP if show else -1, progress=report)
    except sqlite3.Error as error:
        raise InputError(f"cannot copy the database {source} to {target}: {error}") from error


def _keep_before_migration(database: Path, revision: str) -> None:
    """In the folder of backups beside it. A copy that was cut short never gets a backup's name."""
    folder = database.parent / BACKUPS
    folder.mkdir(mode=0o700, exist_ok=True)
    partial = folder / f".partial-{database.name}"
    partial.unlink(missing_ok=True)
    partial.touch(mode=0o600)
    try:
        copy_database(database, partial)
        partial.replace(stamped(folder, f"before-upgrade-from-{revision}", ".sqlite"))
    finally:
        partial.unlink(missing_ok=True)


def _migrate(engine: Engine) -> None:
    """All pending migrations run in one transaction. A SQLite file is backed up first."""
    folder, current = resource_folder("migrations"), _current_revision(engine)
    # A migration's file is named after its number.
    if current == max(path.name.partition("_")[0] for path in folder.glob("versions/[0-9]*.py")):
        return
    # Imported late, since Alembic is slow to load and takes 15 MB.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    scripts = ScriptDirectory.from_config(config)
    if current and current not in {script.revision for script in scripts.walk_revisions()}:
        raise InputError("this database was written by a newer Sembank Annotator: upgrade to it")
    if current and (database := database_file(engine)):
        _keep_before_migration(database, current)
    with engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _current_revision(engine: Engine) -> str | None:
    with engine.execution_options(writes=False).connect() as connection:
        if not inspect(connection).has_table("alembic_version"):
            return None
        revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
        return revision


BUSY_TIMEOUT_SECONDS = 30
_RETRY_MILLISECONDS = 5
_CONTENDED_SECONDS = 3
OLDEST_SQLITE = (3, 35)
"""The first with RETURNING."""

# A request may hold one connection while it asks for another, so a cap could deadlock them all.
_POOL = {"pool_size": 10, "max_overflow": -1}
_JSON = msgspec.json.Encoder(enc_hook=float)  # For NumPy's numbers.
DATABASE_FILE = "annotator.sqlite"


class Store:
    """Opening a store creates its database, or brings it up to date."""

    def __init__(self, home: Home) -> None:
        self.home, url = home, url_of(home)
        self.engine = _engine(url)
        self._waited = home.folder / "locks" / "a-writer-waited"
        self._writer = self.engine.execution_options(writes=True, waited=self._waited)
        self._stager = self._writer.execution_options(staged=True)
        on_sqlite = url.get_backend_name() == "sqlite"
        snapshot = {} if on_sqlite else {"isolation_level": "REPEATABLE READ"}
        self._reader = self.engine.execution_options(**snapshot)
        self.place = url.database if on_sqlite else url.render_as_string()
        try:
            with self.holding("migration"):
                _migrate(self._writer)
                self._index_what_was_there()
        except DatabaseError as error:
            raise InputError(f"cannot open the database {self.place}: {error.orig}") from error

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """A consistent view of the database. It is never committed."""
        with Session(self._reader, autoflush=False) as session:
            yield session

    @contextmanager
    def writing(self, *, staged: bool = False) -> Iterator[Session]:
        """All or nothing. Keep it short: on SQLite, other writers wait.

        What is `staged` counts only once a later write shows it, so it need not wait for the disk.
        """
        writer = self._stager if staged else self._writer
        with Session(writer, expire_on_commit=False) as session, session.begin():
            yield session
            fulltext.catch_up(session)

    def is_contended(self) -> bool:
        """Whether a writer, of any process, has just had to wait for SQLite's one lock."""
        with suppress(FileNotFoundError):
            return time.time() - self._waited.stat().st_mtime < _CONTENDED_SECONDS
        return False

    def holding(self, name: str, wait: bool = True) -> AbstractContextManager[bool]:
        """A lock against every other process of this install. Yields whether it was had."""
        return holding(self.engine, self.home, name, wait)

    def close(self) -> None:
        self.engine.dispose()

    def _index_what_was_there(self) -> None:
        with self.reading() as session:
            is_behind = fulltext.is_behind(session)
        if is_behind:
            with self.writing() as session:
                fulltext.catch_up(session)


def url_of(home: Home) -> URL:
    if home.database_url is None:
        return URL.create("sqlite", database=str(home.file(DATABASE_FILE)))
    try:
        url = make_url(home.database_url)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in {"sqlite", "postgresql", "postgres"}:
        raise InputError(
            "ANNOTATOR_DB must be a URL such as sqlite:///corpora.sqlite"
            " or postgresql://user@host/database"
        )
    plain_postgresql = url.drivername in {"postgresql", "postgres"}
    return url.set(drivername="postgresql+psycopg") if plain_postgresql else url


def _to_json(value: object) -> str:
    return _JSON.encode(value).decode()


def _engine(url: URL) -> Engine:
    if url.get_backend_name() != "sqlite":
        try:
            return create_engine(url, json_serializer=_to_json, pool_pre_ping=True, **_POOL)
        except ImportError as error:
            raise InputError("PostgreSQL needs the `postgresql` extra: install it") from error
    _check_sqlite()
    engine = create_engine(
        url, json_serializer=_to_json, connect_args={"timeout": BUSY_TIMEOUT_SECONDS}, **_POOL
    )
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_on_sqlite)
    return engine


def _check_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        needed = ".".join(map(str, OLDEST_SQLITE))
        raise InputError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and {needed} or newer is needed:"
            " install a Python that brings its own, such as uv's or conda-forge's"
        )


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    for pragma in ("journal_mode = WAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
    # SQLite's own folds only ASCII letters.
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)


def _begin_on_sqlite(connection: Connection) -> None:
    options = connection.get_execution_options()
    if not options.get("writes"):
        connection.exec_driver_sql("BEGIN")
        return
    # A FULL commit flushes the whole log, with all that was staged before it.
    connection.exec_driver_sql(
        f"PRAGMA synchronous = {'NORMAL' if 'staged' in options else 'FULL'}"
    )
    # A transaction that reads first and then asks for the write lock fails instead of waiting.
    _take_write_lock(connection, options.get("waited"))


def _take_write_lock(connection: Connection, waited: Path | None) -> None:
    """Wait for the lock, and touch the file `waited` meanwhile, so that long work makes way."""
    driver = cast("sqlite3.Connection", connection.connection.driver_connection)
    deadline = time.monotonic() + BUSY_TIMEOUT_SECONDS
    driver.execute(f"PRAGMA busy_timeout = {_RETRY_MILLISECONDS}")
    try:
        while True:
            try:
                driver.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if "BUSY" not in error.sqlite_errorname or time.monotonic() > deadline:
                    raise OperationalError("BEGIN IMMEDIATE", None, error) from error
            with suppress(OSError):
                if waited:
                    waited.touch()
    finally:
        driver.execute(f"PRAGMA busy_timeout = {1000 * BUSY_TIMEOUT_SECONDS}")


_NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
# SQLite knows that the disk is full only by ENOSPC. Under a quota, it just cannot write.
_SQLITE_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE"}
_POSTGRESQL_DISK_FULL = "53100"


def lacks_room(error: BaseException | None) -> bool:
    cause = error.orig if isinstance(error, OperationalError) else error
    return (
        getattr(cause, "errno", None) in _NO_ROOM
        or getattr(cause, "sqlite_errorname", None) in _SQLITE_NO_ROOM
        or getattr(cause, "sqlstate", None) == _POSTGRESQL_DISK_FULL
    )


def describe_trouble(error: OperationalError | OSError) -> str:
    """
    >>> print(describe_trouble(OSError(errno.ENOSPC, "No space left")))
    The disk is full or cannot be written (No space left): make room, and try again.
    """
    cause = error.orig if isinstance(error, OperationalError) else error.strerror or error
    if lacks_room(error):
        return f"The disk is full or cannot be written ({cause}): make room, and try again."
    if isinstance(error, OperationalError):
        return f"The database refused, and nothing was changed: {cause}"
    return f"A file could not be read or written: {cause}"
