"""All tables from one database to another, whichever kind each is."""

from collections.abc import Iterator

from sqlalchemy import func, insert, select, text
from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE
from annotator.store.doubt import Doubt
from annotator.store.releases import ReleasePiece
from annotator.store.sequences import pass_highest_id
from annotator.store.tables import Table
from annotator.store.tallies import RequestTally, Tally

_KEPT_BY_TRIGGERS = (Doubt.__table__, Tally.__table__, RequestTally.__table__)


def copy_tables(source: Session, target: Session) -> Iterator[float]:
    """The target is a new SQLite file, or else is emptied. Yields the share that is done."""
    if target.get_bind().dialect.name != "sqlite":
        target.execute(text(f"TRUNCATE {', '.join(Table.metadata.tables)} CASCADE"))
    tables = [table for table in Table.metadata.sorted_tables if table not in _KEPT_BY_TRIGGERS]
    total = sum(source.scalar(select(func.count()).select_from(table)) or 0 for table in tables)
    done = 0
    for table in tables:
        # A row that refers to another of its table comes after it.
        later = [key.parent.is_not(None) for key in table.foreign_keys if key.references(table)]
        size = 1 if table is ReleasePiece.__table__ else BATCH_SIZE
        rows = select(table).order_by(*later, *table.primary_key).execution_options(yield_per=size)
        for batch in source.execute(rows).mappings().partitions():
            target.connection().execute(insert(table), [dict(row) for row in batch])
            done += len(batch)
            yield done / total
        pass_highest_id(target, table)
