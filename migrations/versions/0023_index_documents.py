"""Index the documents that files hold, and keep what joining them or setting their split needs."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.orm import Session

from annotator.store.documents import index_documents

revision = "0023"
down_revision = "0022"


def upgrade() -> None:
    op.add_column("sentences", sa.Column("begins", sa.Text()))
    for name in ("document_count", "edition"):
        op.add_column(
            "documents", sa.Column(name, sa.Integer(), nullable=False, server_default="0")
        )
    op.add_column(
        "sentence_splits",
        sa.Column("whole_document", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    sentence = sa.ForeignKey("sentences.id", ondelete="CASCADE")
    op.create_table(
        "joined_documents",
        sa.Column("sentence_id", sa.Integer(), sentence, primary_key=True),
        sa.Column("fields", sa.JSON(none_as_null=True), nullable=False),
    )
    first = sa.column("begins").is_not(None)
    for name, columns in (
        ("ix_sentences_document_starts", ["document_id", "position"]),
        ("ix_sentences_document_names", ["begins"]),
    ):
        op.create_index(name, "sentences", columns, sqlite_where=first, postgresql_where=first)
    # It names its columns one by one, so those of later migrations do not matter.
    with Session(op.get_bind()) as session:
        for file_id in session.scalars(sa.text("SELECT id FROM documents")).all():
            index_documents(session, file_id)
