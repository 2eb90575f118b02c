"""The database connection, with one kind of transaction for reading and one for writing."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DatabaseError
from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.store import fulltext
from annotator.store.locks import holding
from annotator.store.migrating import migrate
from parser_backend.problem import InputError

BUSY_TIMEOUT_SECONDS = 30
OLDEST_SQLITE = (3, 35)
"""The first with RETURNING."""

# A request may hold one connection while it asks for another, so a cap could deadlock them all.
_POOL = {"pool_size": 10, "max_overflow": -1}
DATABASE_FILE = "annotator.sqlite"


class Store:
    """Opening a store creates its database, or brings it up to date."""

    def __init__(self, home: Home) -> None:
        self.home, url = home, url_of(home)
        self.engine = _engine(url)
        self._writer = self.engine.execution_options(writes=True)
        self._stager = self._writer.execution_options(staged=True)
        on_sqlite = url.get_backend_name() == "sqlite"
        snapshot = {} if on_sqlite else {"isolation_level": "REPEATABLE READ"}
        self._reader = self.engine.execution_options(**snapshot)
        self.place = url.database if on_sqlite else url.render_as_string()
        try:
            with self.holding("migration"):
                migrate(self._writer)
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


def _engine(url: URL) -> Engine:
    compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    if url.get_backend_name() != "sqlite":
        try:
            return create_engine(url, json_serializer=compact, pool_pre_ping=True, **_POOL)
        except ImportError as error:
            raise InputError("PostgreSQL needs the `postgresql` extra: install it") from error
    _check_sqlite()
    engine = create_engine(
        url, json_serializer=compact, connect_args={"timeout": BUSY_TIMEOUT_SECONDS}, **_POOL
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
    connection.exec_driver_sql("BEGIN IMMEDIATE")
