"""Many new rows at once, without the cost of an object for each."""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from sqlalchemy import insert
from sqlalchemy.orm import Session

from annotator.store.tables import Table


def insert_rows(session: Session, table: type[Table], rows: Sequence[Mapping[str, Any]]) -> None:
    """The rows all name the same columns. They get their ids in order."""
    if not rows:
        return
    session.flush()
    # Preparing a null takes as long as any other value.
    used = [name for name in rows[0] if [*map(itemgetter(name), rows)].count(None) < len(rows)]
    filled = rows if len(used) == len(rows[0]) else [{k: row[k] for k in used} for row in rows]
    session.connection().execute(insert(table), filled)
