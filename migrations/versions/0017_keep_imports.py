"""Keep what each import changed, and give imported authors names that nobody else has."""

from itertools import chain, count

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"

_JSON = sa.JSON(none_as_null=True)


def upgrade() -> None:
    op.add_column(
        "corpora", sa.Column("loading", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.add_column("sentences", sa.Column("imported_digest", sa.Text()))
    op.add_column("revisions", sa.Column("import_id", sa.Integer()))
    marked = sa.column("import_id").is_not(None)
    op.create_index(None, "revisions", ["import_id"], sqlite_where=marked, postgresql_where=marked)
    _keep_records()
    _keep_staged_changes()
    _rename_namesakes()


def _owner(name: str, table: str, *, primary_key: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), key, nullable=False, primary_key=primary_key)


def _keep_records() -> None:
    op.create_table(
        "imports",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owner("corpus_id", "corpora"),
        _owner("document_id", "documents"),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("path_digest", sa.Text()),
        sa.Column("authors", _JSON, nullable=False),
        sa.Column("changed_document_ids", _JSON),
        sa.Column("added_layers", _JSON),
        sa.Column("chose_model_on", _JSON),
        sa.Column("earlier_digest", sa.Text()),
        sa.Column("earlier_order", _JSON),
        sa.Column("added_ids", _JSON),
        sa.Column(
            "removed_to_id", sa.Integer(), sa.ForeignKey("documents.id", ondelete="SET NULL")
        ),
        sa.Column("imported_at", sa.DateTime(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "earlier_sentences",
        _owner("import_id", "imports", primary_key=True),
        _owner("sentence_id", "sentences", primary_key=True),
        _owner("tokenisation_id", "tokenisations"),
        sa.Column("later_tokenisation_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("key_given", sa.Boolean(), nullable=False),
        sa.Column("fields", _JSON, nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("flagged", sa.Boolean(), nullable=False),
        sa.Column("imported_digest", sa.Text()),
    )
    for column in ("corpus_id", "document_id"):
        op.create_index(None, "imports", [column])
    for column in ("sentence_id", "tokenisation_id"):
        op.create_index(None, "earlier_sentences", [column])


def _keep_staged_changes() -> None:
    op.create_table(
        "staged_changes",
        _owner("copy_id", "sentences", primary_key=True),
        sa.Column("document_id", sa.Integer(), nullable=False),
        sa.Column("sentence_id", sa.Integer(), nullable=False),
        sa.Column("stamp", sa.BigInteger(), nullable=False),
        sa.Column("rewrites", sa.Boolean(), nullable=False),
    )
    op.create_index(None, "staged_changes", ["document_id"])
    op.create_table(
        "staged_undos",
        _owner("copy_id", "sentences", primary_key=True),
        sa.Column("revision_id", sa.Integer(), primary_key=True),
    )


def _rename_namesakes() -> None:
    authors = sa.table("authors", sa.column("id"), sa.column("name"), sa.column("kind"))
    rows = op.get_bind().execute(sa.select(authors).order_by(authors.c.id)).all()
    taken = {"me", *(row.name for row in rows if row.kind in ("person", "model"))}
    every = {row.name for row in rows}
    for id_, name, kind in (row for row in rows if row.kind in ("archived", "imported")):
        if name in taken:
            names = chain([f"{name} ({kind})"], (f"{name} ({kind} {n})" for n in count(2)))
            free = next(each for each in names if each not in every)
            every.add(free)
            op.execute(sa.update(authors).filter_by(id=id_).values(name=free))
        taken.add(name)
