"""Keep running counts of sentences by stage and of requests to the parser, by triggers."""

from typing import NamedTuple

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


class Count(NamedTuple):
    """The rows of `source` are counted in `table`, by `keys`. A row with a null key is not.

    Each key is a column of `table`, and an expression in which `{0}` stands for the row.
    """

    source: str
    table: str
    keys: dict[str, str]

    @property
    def columns(self) -> str:
        return ", ".join(self.keys)

    def of(self, row: str) -> str:
        return ", ".join(key.format(row) for key in self.keys.values())

    def is_counted(self, row: str) -> str:
        return " AND ".join(f"({key.format(row)}) IS NOT NULL" for key in self.keys.values())

    def grouped(self, rows: str, sign: int = 1) -> str:
        """A query for the keys that these rows have, and how many have each."""
        named = ", ".join(f"{key.format(rows)} AS {name}" for name, key in self.keys.items())
        return (
            f"SELECT {named}, {sign} * count(*) AS sentences FROM {rows}"
            f" WHERE {self.is_counted(rows)} GROUP BY {self.of(rows)}"
        )


_COUNTS = (
    Count(
        "sentences",
        "tallies",
        {"document_id": "{0}.document_id", "block": "{0}.position / 2048", "stages": "{0}.stages"},
    ),
    Count(
        "parse_requests",
        "request_tallies",
        {"corpus_id": "{0}.corpus_id", "failed": "{0}.failure IS NOT NULL"},
    ),
)


def upgrade() -> None:
    _keep_stages()
    _create_tables()
    _index_marks()
    for count in _COUNTS:
        rows = count.grouped(count.source)
        op.execute(f"INSERT INTO {count.table} ({count.columns}, sentences) {rows}")
        if op.get_bind().dialect.name == "sqlite":
            _count_on_sqlite(count)
        else:
            _count_on_postgresql(count)


def _keep_stages() -> None:
    op.add_column("sentences", sa.Column("stages", sa.Text(), server_default="", nullable=False))
    joined = "group_concat" if op.get_bind().dialect.name == "sqlite" else "string_agg"
    op.execute(
        f"UPDATE sentences SET stages = coalesce((SELECT {joined}('<' || layer || '=' || stage"
        " || '>', '') FROM standings WHERE sentence_id = sentences.id AND stage != 'empty'), '')"
    )
    op.create_index(None, "sentences", ["document_id", "stages", "position"])


def _create_tables() -> None:
    op.create_table(
        "tallies",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Integer(), nullable=False),
        sa.Column("stages", sa.Text(), nullable=False),
        sa.Column("sentences", sa.Integer(), nullable=False),
    )
    op.create_index(None, "tallies", ["document_id", "block", "stages"])
    op.create_table(
        "request_tallies",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("failed", sa.Boolean(), nullable=False),
        sa.Column("sentences", sa.Integer(), nullable=False),
    )


def _index_marks() -> None:
    flagged, failed = sa.column("flagged").is_(sa.true()), sa.column("failure").is_not(None)
    for name, table, column, marked in (
        ("ix_sentences_flagged", "sentences", "document_id", flagged),
        ("ix_parse_requests_failed", "parse_requests", "corpus_id", failed),
    ):
        op.create_index(name, table, [column], sqlite_where=marked, postgresql_where=marked)


def _count_on_sqlite(count: Count) -> None:
    table = count.table
    new, old = (f"({count.columns}) = ({count.of(row)})" for row in ("NEW", "OLD"))
    add = (
        f"UPDATE {table} SET sentences = sentences + 1 WHERE {new};"
        f" INSERT INTO {table} ({count.columns}, sentences) SELECT {count.of('NEW')}, 1"
        f" WHERE changes() = 0 AND {count.is_counted('NEW')};"
    )
    remove = (
        f"UPDATE {table} SET sentences = sentences - 1 WHERE {old};"
        f" DELETE FROM {table} WHERE {old} AND sentences = 0;"
    )
    is_moved = f"WHEN ({count.of('NEW')}) IS NOT ({count.of('OLD')})"
    for event, condition, steps in (
        ("insert", "", add),
        ("delete", "", remove),
        ("update", is_moved, remove + add),
    ):
        trigger = f"{table}_{event} AFTER {event} ON {count.source} {condition}"
        op.execute(f"CREATE TRIGGER {trigger} BEGIN {steps} END")


def _count_on_postgresql(count: Count) -> None:
    table, columns = count.table, count.columns
    key = ", ".join(f"change.{name}" for name in count.keys)
    changed = {"NEW": count.grouped("new_rows"), "OLD": count.grouped("old_rows", sign=-1)}
    for event, sides in (("insert", ["NEW"]), ("delete", ["OLD"]), ("update", ["NEW", "OLD"])):
        name = f"{table}_{event}"
        op.execute(f"""
            CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$
            DECLARE change record; free integer;
            BEGIN
              FOR change IN
                SELECT {columns}, sum(sentences) AS sentences
                FROM ({" UNION ALL ".join(changed[side] for side in sides)}) AS changed
                GROUP BY {columns} HAVING sum(sentences) != 0
              LOOP
                SELECT id INTO free FROM {table} WHERE ({columns}) = ({key})
                LIMIT 1 FOR UPDATE SKIP LOCKED;
                IF FOUND THEN
                  UPDATE {table} SET sentences = sentences + change.sentences WHERE id = free;
                  DELETE FROM {table} WHERE id = free AND sentences = 0;
                ELSE
                  INSERT INTO {table} ({columns}, sentences) VALUES ({key}, change.sentences);
                END IF;
              END LOOP;
              RETURN NULL;
            END $$
        """)
        rows = " ".join(f"{side} TABLE AS {side.lower()}_rows" for side in sides)
        op.execute(
            f"CREATE TRIGGER {name} AFTER {event} ON {count.source} REFERENCING {rows}"
            f" FOR EACH STATEMENT EXECUTE FUNCTION {name}()"
        )
