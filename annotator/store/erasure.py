"""Erasing deleted text from the database's files, where it would stay in indexes and free pages."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import Engine
from sqlalchemy.exc import OperationalError

from annotator.store.engine import BUSY_TIMEOUT_SECONDS, database_file
from annotator.store.fulltext import LEMMAS, WORDS
from annotator.store.tables import Table
from parser_backend.problem import InputError

_INDEXES = (WORDS.name, LEMMAS.name)
_POSTGRESQL_WAIT_SECONDS = 5
"""While VACUUM FULL waits for a table, all who come after it wait too."""


def erase_deleted(engine: Engine) -> None:
    """Rebuild the database's files. Writers wait meanwhile, and on PostgreSQL readers too."""
    if database := database_file(engine):
        erase_from_file(database)
        return
    tables = ", ".join([*Table.metadata.tables, *_INDEXES])
    with engine.execution_options(isolation_level="AUTOCOMMIT").connect() as connection:
        connection.detach()  # The setting must not go back into the pool.
        connection.exec_driver_sql(f"SET lock_timeout = '{_POSTGRESQL_WAIT_SECONDS}s'")
        try:
            connection.exec_driver_sql(f"VACUUM (FULL, ANALYZE) {tables}")
        except OperationalError as error:
            raise InputError(f"cannot compact the database: {error.orig}") from error


def erase_from_file(database: Path) -> None:
    try:
        with closing(
            sqlite3.connect(database, BUSY_TIMEOUT_SECONDS, isolation_level=None)
        ) as connection:
            for index in _INDEXES:
                # FTS5 deletes a row by adding its terms once more, marked as deleted.
                connection.execute(f"INSERT INTO {index} ({index}) VALUES ('rebuild')")
            connection.execute("VACUUM")
            busy, *_ = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    except sqlite3.Error as error:
        raise InputError(f"cannot compact the database {database}: {error}") from error
    if busy:
        raise InputError(f"cannot compact the database {database}: someone is still reading it")
