"""SQL helpers for both databases: bulk inserts, id sequences, and conditions that differ."""

from array import array
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

import sqlalchemy as sa
from sqlalchemy import insert
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.orm import Session
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from annotator.store.tables import Table


def insert_rows(session: Session, table: type[Table], rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert rows in bulk. They must all name the same columns, and get their ids in order."""
    if not rows:
        return
    session.flush()
    # Preparing a null takes as long as any other value.
    used = [name for name in rows[0] if [*map(itemgetter(name), rows)].count(None) < len(rows)]
    filled = rows if len(used) == len(rows[0]) else [{k: row[k] for k in used} for row in rows]
    session.connection().execute(insert(table), filled)


_SQLITE_SEQUENCES = sa.table("sqlite_sequence", sa.column("name"), sa.column("seq"))


def reserve_ids(session: Session, table: sa.Table, count: int) -> Sequence[int]:
    """Reserve unused ids, in rising order. They must be used in this transaction."""
    if session.get_bind().dialect.name != "sqlite":
        drawn = sa.select(sa.func.nextval(_sequence(table)))
        ids = session.scalars(drawn.select_from(sa.func.generate_series(1, count)))
        return array("q", sorted(ids))
    ever = sa.select(_SQLITE_SEQUENCES.c.seq).filter_by(name=table.name)
    last = max(session.scalar(query) or 0 for query in (ever, sa.select(sa.func.max(table.c.id))))
    return range(last + 1, last + 1 + count)


def pass_highest_id(session: Session, table: sa.Table) -> None:
    """Move PostgreSQL's id sequence past the rows that were copied in."""
    column = table.autoincrement_column
    if column is not None and session.get_bind().dialect.name != "sqlite":
        highest = sa.select(sa.func.max(column)).scalar_subquery()
        later = sa.func.greatest(highest, sa.func.nextval(_sequence(table)))
        session.execute(sa.select(sa.func.setval(_sequence(table), later)))


def _sequence(table: sa.Table) -> sa.Function[str]:
    return sa.func.pg_get_serial_sequence(table.name, "id")


class EitherDatabase(FunctionElement[bool]):
    """The first of two conditions on SQLite, and the second on PostgreSQL."""

    inherit_cache = True


@compiles(EitherDatabase)
def _choose(either: EitherDatabase, compiler: SQLCompiler, **options: Any) -> str:
    on_sqlite, on_postgresql = either.clauses
    chosen = on_sqlite if compiler.dialect.name == "sqlite" else on_postgresql
    return compiler.process(chosen, **options)
