"""Ids for rows that are written with their ids already in them."""

from array import array
from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.orm import Session

_SQLITE_SEQUENCES = sa.table("sqlite_sequence", sa.column("name"), sa.column("seq"))


def reserve_ids(session: Session, table: sa.Table, count: int) -> Sequence[int]:
    """Unused ones, in rising order. They must be used in this transaction."""
    if session.get_bind().dialect.name != "sqlite":
        drawn = sa.select(sa.func.nextval(_sequence(table)))
        ids = session.scalars(drawn.select_from(sa.func.generate_series(1, count)))
        return array("q", sorted(ids))
    ever = sa.select(_SQLITE_SEQUENCES.c.seq).filter_by(name=table.name)
    last = max(session.scalar(query) or 0 for query in (ever, sa.select(sa.func.max(table.c.id))))
    return range(last + 1, last + 1 + count)


def pass_highest_id(session: Session, table: sa.Table) -> None:
    """Have new rows come after those that were copied in. SQLite sees to that itself."""
    column = table.autoincrement_column
    if column is not None and session.get_bind().dialect.name != "sqlite":
        highest = sa.select(sa.func.max(column)).scalar_subquery()
        later = sa.func.greatest(highest, sa.func.nextval(_sequence(table)))
        session.execute(sa.select(sa.func.setval(_sequence(table), later)))


def _sequence(table: sa.Table) -> sa.Function[str]:
    return sa.func.pg_get_serial_sequence(table.name, "id")
