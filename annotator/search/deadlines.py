"""Stopping the database's work when a deadline passes."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from parser_backend.patterns.limits import Deadline

_STEPS_BETWEEN_LOOKS = 20_000


@contextmanager
def until(session: Session, deadline: Deadline) -> Iterator[Connection]:
    """For reading. The session can still be used after a statement has been stopped."""
    connection = session.connection()
    guard = _on_sqlite if connection.dialect.name == "sqlite" else _on_postgresql
    deadline.check()
    try:
        with guard(connection, deadline):
            yield connection
    except OperationalError:
        deadline.check()
        raise


@contextmanager
def _on_sqlite(connection: Connection, deadline: Deadline) -> Iterator[None]:
    driver: Any = connection.connection.driver_connection
    driver.set_progress_handler(lambda: deadline.left <= 0, _STEPS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        driver.set_progress_handler(None, 0)


@contextmanager
def _on_postgresql(connection: Connection, deadline: Deadline) -> Iterator[None]:
    milliseconds = ceil(min(deadline.check(), 86_400) * 1000) + 1
    savepoint = connection.begin_nested()
    try:
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
        yield
    finally:
        savepoint.rollback()
