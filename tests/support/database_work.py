"""How much work a database does, in units that do not depend on the machine or its load."""

from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import event


@dataclass
class Work:
    """For each statement: the steps of SQLite's machine, or the rows that PostgreSQL looked at."""

    statements: list = field(default_factory=list)

    @property
    def total(self):
        return sum(amount for amount, _ in self.statements)

    def __str__(self):
        return "\n".join(f"{amount} {sql}" for amount, sql in sorted(self.statements)[-2:])


_STEPS = 10
_ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_returned(oid) + pg_stat_get_xact_tuples_fetched(oid))
    FROM pg_class WHERE relnamespace = 'public'::regnamespace
"""


@contextmanager
def measuring(store):
    work, on_sqlite = Work(), store.engine.dialect.name == "sqlite"

    def step():
        work.statements[-1][0] += _STEPS

    def rows_read(cursor):
        return int(cursor.connection.execute(_ROWS_READ).fetchone()[0])

    def before(_connection, cursor, sql, *_):
        if on_sqlite:
            work.statements.append([0, sql])
            cursor.connection.set_progress_handler(step, _STEPS)
        else:
            # It would rightly read tables as small as a test's from end to end.
            cursor.connection.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
            work.statements.append([-rows_read(cursor), sql])

    def after(_connection, cursor, *_):
        if not on_sqlite:
            work.statements[-1][0] += rows_read(cursor)

    def released(connection, _record):
        if on_sqlite:
            connection.set_progress_handler(None, 0)

    listeners = {
        "before_cursor_execute": before,
        "after_cursor_execute": after,
        "checkin": released,
    }
    for name, listener in listeners.items():
        event.listen(store.engine, name, listener)
    try:
        yield work
    finally:
        for name, listener in listeners.items():
            event.remove(store.engine, name, listener)
