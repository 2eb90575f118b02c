"""Keep the links between corpora, sentences and words, and notice what must be projected again."""

import sqlalchemy as sa
from alembic import op

revision = "0022"
down_revision = "0021"


def _request(side: str, sentence: str, condition: str = "TRUE") -> str:
    joined = f"SELECT {sentence} UNION ALL SELECT id FROM sentences WHERE joined_to_id = {sentence}"
    return (
        "INSERT INTO projection_requests (pair_id, corpus_id) SELECT id, corpus_id"
        f" FROM sentence_pairs WHERE {side} IN ({joined}) AND {condition};"
    )


_ACTIONS = {
    "revisions": _request("source_id", "NEW.sentence_id")
    + _request("sentence_id", "NEW.sentence_id", "NEW.layer = 'ud' AND NEW.state = 'done'"),
    "sentences": _request("source_id", "NEW.id") + _request("sentence_id", "NEW.id"),
    # Work that two people share is held back until their batches are finished.
    "batches": "INSERT INTO projection_requests (pair_id, corpus_id) SELECT id, corpus_id"
    " FROM sentence_pairs JOIN slots ON slots.sentence_id = source_id WHERE batch_id = NEW.id;",
}
_TRIGGERS = {
    "insert": ("revisions", "INSERT", "NEW.state != 'draft'"),
    "update": ("revisions", "UPDATE OF sentence_id, undone", "NEW.state != 'draft'"),
    "batch": ("batches", "UPDATE OF finished_at", "NEW.finished_at IS NOT NULL"),
    "tokens": (
        "sentences",
        "UPDATE OF tokenisation_id, joined_to_id",
        "NEW.tokenisation_id != OLD.tokenisation_id"
        " OR coalesce(NEW.joined_to_id, 0) != coalesce(OLD.joined_to_id, 0)",
    ),
}
_IS_IN_USE = "EXISTS (SELECT 1 FROM corpus_links)"


def _owned(name: str, owner: str, *, key: bool = False) -> sa.Column[int]:
    foreign = sa.ForeignKey(owner, ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), foreign, nullable=False, primary_key=key, index=not key)


def upgrade() -> None:
    json = sa.JSON(none_as_null=True)
    op.create_table(
        "corpus_links",
        _owned("corpus_id", "corpora.id", key=True),
        _owned("source_id", "corpora.id"),
        sa.Column("pair_by", sa.Text(), nullable=False),
        sa.Column("column", sa.Text()),
        sa.Column("column_in_id", sa.Integer()),
        sa.Column("layers", json, nullable=False),
        sa.Column("paired", sa.Text()),
    )
    op.create_table(
        "sentence_pairs",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owned("corpus_id", "corpus_links.corpus_id"),
        _owned("sentence_id", "sentences.id"),
        _owned("source_id", "sentences.id"),
    )
    op.create_table(
        "projection_requests",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owned("pair_id", "sentence_pairs.id"),
        sa.Column("corpus_id", sa.Integer(), nullable=False, index=True),
        sqlite_autoincrement=True,
    )
    link = sa.ForeignKey("corpus_links.corpus_id", ondelete="CASCADE")
    op.create_table(
        "word_alignments",
        _owned("sentence_id", "sentences.id", key=True),
        sa.Column("corpus_id", sa.Integer(), link, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("links", json, nullable=False),
        sa.Column("rough", sa.Boolean(), nullable=False),
        sa.Column("failure", sa.Text()),
    )
    op.create_index(None, "word_alignments", ["corpus_id", "rough"])
    op.create_table(
        "link_corrections",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owned("sentence_id", "sentences.id"),
        _owned("tokenisation_id", "tokenisations.id"),
        sa.Column("word", sa.Integer(), nullable=False),
        sa.Column("source_words", json),
        sa.Column("source_digest", sa.Text(), nullable=False),
        sa.Column("source_tokenisation_ids", json),
        sa.Column("author_id", sa.Integer(), sa.ForeignKey("authors.id"), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
    )
    on_sqlite = op.get_bind().dialect.name == "sqlite"
    for table, action in () if on_sqlite else _ACTIONS.items():
        op.execute(
            f"CREATE FUNCTION project_{table}() RETURNS trigger LANGUAGE plpgsql"
            f" AS $$ BEGIN IF {_IS_IN_USE} THEN {action} END IF; RETURN NULL; END $$"
        )
    for name, (table, event, condition) in _TRIGGERS.items():
        rest = (
            f"(({condition}) AND {_IS_IN_USE}) BEGIN {_ACTIONS[table]} END"
            if on_sqlite
            else f"({condition}) EXECUTE FUNCTION project_{table}()"
        )
        op.execute(
            f"CREATE TRIGGER projection_{name} AFTER {event} ON {table} FOR EACH ROW WHEN {rest}"
        )
