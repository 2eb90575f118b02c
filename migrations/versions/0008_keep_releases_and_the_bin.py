"""Keep releases, the splits that they settle, and the bin."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("corpora", sa.Column("binned_at", sa.DateTime()))
    op.add_column("documents", sa.Column("binned_at", sa.DateTime()))
    op.add_column("documents", sa.Column("file_name", sa.Text()))
    op.create_table(
        "placements",
        sa.Column("corpus_id", sa.Integer(), _owner("corpora.id"), primary_key=True),
        sa.Column("text_key", sa.Text(), primary_key=True),
        sa.Column("split", sa.String(16), nullable=False),
        sa.Column(
            "sentence_id",
            sa.Integer(),
            sa.ForeignKey("sentences.id", ondelete="SET NULL"),
            index=True,
        ),
    )
    op.create_table(
        "releases",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("corpus_id", sa.Integer(), _owner("corpora.id"), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("facts", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False),
        sa.UniqueConstraint("corpus_id", "name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "release_pieces",
        sa.Column("release_id", sa.Integer(), _owner("releases.id"), primary_key=True),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )


def _owner(column: str) -> sa.ForeignKey:
    return sa.ForeignKey(column, ondelete="CASCADE")
