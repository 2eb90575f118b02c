"""Copies of a SQLite database that is in use."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from itertools import count
from pathlib import Path

from sqlalchemy import Engine

from annotator.store.tables import now
from parser_backend.problem import InputError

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


def keep_before_migration(database: Path, revision: str) -> None:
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
