"""Keep what it takes to undo a change of tokens."""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    op.create_table(
        "token_changes",
        sa.Column("id", sa.Integer(), primary_key=True),
        _owner("sentence_id", "sentences"),
        _owner("before_id", "tokenisations"),
        _owner("after_id", "tokenisations"),
        _owner("other_id", "sentences", nullable=True),
        sa.Column("other_tokenisation_id", sa.Integer()),
        sa.Column("joined", sa.Boolean(), nullable=False),
        sa.Column("fields_before", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("fields_after", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("set_flag", sa.Boolean(), nullable=False),
        sa.Column("carried", sa.JSON(none_as_null=True)),
        sa.Column("moved_comments", sa.JSON(none_as_null=True)),
        sa.Column("moved_sentences", sa.JSON(none_as_null=True)),
        sa.Column("made_at", sa.DateTime(), nullable=False),
    )


def _owner(name: str, table: str, nullable: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), key, nullable=nullable, index=True)
