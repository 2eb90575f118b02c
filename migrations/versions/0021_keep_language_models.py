"""Keep other parsers' settings, and each corpus's use of a language model."""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    op.add_column("models", sa.Column("remote_name", sa.Text()))
    op.add_column(
        "models", sa.Column("has_key", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    corpus, model = (
        sa.ForeignKey(f"{name}.id", ondelete="CASCADE") for name in ("corpora", "models")
    )
    op.create_table(
        "language_model_uses",
        sa.Column("corpus_id", sa.Integer(), corpus, primary_key=True),
        sa.Column("model_id", sa.Integer(), model, primary_key=True),
        sa.Column("layers", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("requests", sa.Integer(), nullable=False),
        sa.Column("prompt_tokens", sa.BigInteger(), nullable=False),
        sa.Column("completion_tokens", sa.BigInteger(), nullable=False),
    )
