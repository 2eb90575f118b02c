"""Keep accounts, batches, guidelines, questions, and the time that work takes."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_ROLE = sa.String(16)


def upgrade() -> None:
    _keep_accounts()
    _keep_batches()
    op.add_column("corpora", sa.Column("guidelines", sa.Text()))
    op.add_column("revisions", sa.Column("seconds", sa.Double()))
    for column in (
        sa.Column("kind", sa.String(16), server_default="remark", nullable=False),
        sa.Column("settled", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("reply_to_id", sa.Integer()),
    ):
        op.add_column("comments", column)


def _owner(column: str) -> sa.ForeignKey:
    return sa.ForeignKey(column, ondelete="CASCADE")


def _keep_accounts() -> None:
    op.create_table(
        "accounts",
        sa.Column("author_id", sa.Integer(), sa.ForeignKey("authors.id"), primary_key=True),
        sa.Column("password", sa.Text()),
        sa.Column("stamp", sa.Text(), nullable=False, unique=True),
        sa.Column("administrator", sa.Boolean(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
    )
    op.create_table(
        "memberships",
        sa.Column("author_id", sa.Integer(), _owner("accounts.author_id"), primary_key=True),
        sa.Column("corpus_id", sa.Integer(), _owner("corpora.id"), primary_key=True),
        sa.Column("role", _ROLE, nullable=False),
    )
    op.create_table(
        "invitations",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("digest", sa.Text(), nullable=False, unique=True),
        sa.Column("corpus_id", sa.Integer(), _owner("corpora.id")),
        sa.Column("role", _ROLE),
        sa.Column("author_id", sa.Integer(), _owner("accounts.author_id")),
        sa.Column("places", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
    )
    op.create_table(
        "api_tokens",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column(
            "author_id", sa.Integer(), _owner("accounts.author_id"), nullable=False, index=True
        ),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False, unique=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
    )
    op.create_table(
        "login_attempts",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("made_at", sa.DateTime(), nullable=False, index=True),
    )


def _keep_batches() -> None:
    op.create_table(
        "batches",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("corpus_id", sa.Integer(), _owner("corpora.id"), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("layers", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("blind", sa.Boolean(), nullable=False),
        sa.Column("holder_id", sa.Integer(), sa.ForeignKey("authors.id"), index=True),
        sa.Column("cut_at", sa.DateTime(), nullable=False),
        sa.Column("finished_at", sa.DateTime()),
        sa.UniqueConstraint("corpus_id", "number"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "slots",
        sa.Column("batch_id", sa.Integer(), _owner("batches.id"), primary_key=True),
        sa.Column(
            "sentence_id", sa.Integer(), _owner("sentences.id"), primary_key=True, index=True
        ),
        sa.Column("finished", sa.JSON(none_as_null=True), nullable=False),
    )
