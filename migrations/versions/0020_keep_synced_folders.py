"""Keep the folders that corpora are synced with."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    corpus = sa.ForeignKey("corpora.id", ondelete="CASCADE")
    op.create_table(
        "linked_folders",
        sa.Column("corpus_id", sa.Integer(), corpus, primary_key=True),
        sa.Column("folder", sa.Text(), nullable=False),
    )
    document = sa.ForeignKey("documents.id", ondelete="CASCADE")
    op.create_table(
        "synced_files",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("document_id", sa.Integer(), document, nullable=False),
        sa.Column("folder", sa.Text(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text()),
        sa.Column("bases", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("pending", sa.JSON(none_as_null=True)),
        sa.Column("gone", sa.Boolean(), nullable=False),
        sa.UniqueConstraint("document_id", "folder"),
    )
