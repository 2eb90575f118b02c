"""Index words and lemmas for search, and keep rewrites."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

_INDEXED = {"fulltext_words": "tokenisations", "fulltext_lemmas": "revisions"}

_ON_SQLITE = (
    "CREATE VIRTUAL TABLE {index} USING fts5(terms, tokenize=ascii, detail=none, columnsize=0)",
    "CREATE TRIGGER {index}_note AFTER INSERT ON {source}"
    " BEGIN INSERT OR IGNORE INTO {index}_backlog VALUES (new.id); END",
    "CREATE TRIGGER {index}_forget AFTER DELETE ON {source}"
    " BEGIN DELETE FROM {index} WHERE rowid = old.id; END",
)
_ON_POSTGRESQL = (
    "CREATE TABLE {index}"
    " (rowid integer PRIMARY KEY REFERENCES {source} ON DELETE CASCADE, terms tsvector NOT NULL)",
    "CREATE INDEX {index}_terms ON {index} USING gin (terms)",
    "CREATE FUNCTION {index}_note() RETURNS trigger LANGUAGE plpgsql AS"
    " $$ BEGIN INSERT INTO {index}_backlog SELECT id FROM added; RETURN NULL; END $$",
    "CREATE TRIGGER {index}_note AFTER INSERT ON {source} REFERENCING NEW TABLE AS added"
    " FOR EACH STATEMENT EXECUTE FUNCTION {index}_note()",
)


def upgrade() -> None:
    _keep_rewrites()
    on_sqlite = op.get_bind().dialect.name == "sqlite"
    for index, source in _INDEXED.items():
        op.execute(f"CREATE TABLE {index}_backlog (id integer PRIMARY KEY)")
        op.execute(f"INSERT INTO {index}_backlog SELECT id FROM {source}")
        for statement in _ON_SQLITE if on_sqlite else _ON_POSTGRESQL:
            op.execute(statement.format(index=index, source=source))


def _owner(name: str, column: str) -> sa.Column[int]:
    owner = sa.ForeignKey(column, ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), owner, nullable=False, index=True)


def _keep_rewrites() -> None:
    op.create_table(
        "rewrites",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owner("corpus_id", "corpora.id"),
        sa.Column("author_id", sa.Integer(), sa.ForeignKey("authors.id"), nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("layer", sa.Text(), nullable=False),
        sa.Column("phase", sa.String(16), nullable=False),
        sa.Column("previewed_at", sa.DateTime(), nullable=False),
        sa.Column("applied_at", sa.DateTime()),
        sa.Column("undone_at", sa.DateTime()),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "rewrite_changes",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owner("rewrite_id", "rewrites.id"),
        _owner("sentence_id", "sentences.id"),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("bases", sa.JSON(), nullable=False),
        sa.Column("seen_id", sa.Integer(), nullable=False),
        sa.Column("ticked", sa.Boolean(), nullable=False),
        sa.Column("obstacle", sa.Text()),
        sa.Column("revision_id", sa.Integer()),
    )
