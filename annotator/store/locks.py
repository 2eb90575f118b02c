"""Locks between all the processes of an install. They are freed however their holder ends.

PostgreSQL keeps them itself, for every host. With SQLite they are files in the data folder.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import blake2b

from filelock import FileLock, Timeout
from sqlalchemy import BigInteger, BindParameter, Engine, func, literal, select
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from annotator.home import Home

# Without these, PostgreSQL takes hours to notice that a holder's host has gone.
_KEEPALIVES = {"idle": "30", "interval": "10", "count": "3"}


@contextmanager
def holding(engine: Engine, home: Home, name: str, wait: bool) -> Iterator[bool]:
    """Hold the named lock. Yields whether it was had, which it always is after waiting."""
    on_sqlite = engine.dialect.name == "sqlite"
    with _file(home, name, wait) if on_sqlite else _advisory(engine, name, wait) as had:
        yield had


def take_turn(session: Session, name: str) -> None:
    """Hold the named lock until this transaction ends. On SQLite, every writer waits anyway."""
    if session.get_bind().dialect.name != "sqlite":
        session.execute(select(func.pg_advisory_xact_lock(_key(name))))


@contextmanager
def _file(home: Home, name: str, wait: bool) -> Iterator[bool]:
    lock = FileLock(home.file("locks") / name)
    try:
        lock.acquire(blocking=wait)
    except Timeout:
        yield False
        return
    try:
        yield True
    finally:
        lock.release()


@contextmanager
def _advisory(engine: Engine, name: str, wait: bool) -> Iterator[bool]:
    take = func.pg_advisory_lock if wait else func.pg_try_advisory_lock
    watch = [func.set_config(f"tcp_keepalives_{k}", v, False) for k, v in _KEEPALIVES.items()]
    with engine.execution_options(isolation_level="AUTOCOMMIT").connect() as connection:
        had = connection.scalar(select(take(_key(name)), *watch)) is not False
        try:
            yield had
        finally:
            if had:
                with suppress(OperationalError):  # A lost connection has freed it already.
                    connection.execute(select(func.pg_advisory_unlock(_key(name))))


def _key(name: str) -> BindParameter[int]:
    digest = blake2b(name.encode(), digest_size=8).digest()
    return literal(int.from_bytes(digest, signed=True), BigInteger)
