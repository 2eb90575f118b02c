"""Keep several models, each corpus's choice among them, and how much they doubt."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_JSON = sa.JSON(none_as_null=True)
_KIND = sa.Enum("folder", "plug-in", "endpoint", name="modelkind", native_enum=False, length=16)


def upgrade() -> None:
    op.create_table(
        "models",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", _KIND, nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("layers", _JSON, nullable=False),
        sa.Column("seconds", sa.Integer(), nullable=True),
        sa.Column("added_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_models")),
        sa.UniqueConstraint("name", name=op.f("uq_models_name")),
    )
    op.add_column("corpora", sa.Column("models", _JSON, nullable=False, server_default="{}"))
    op.add_column("corpora", sa.Column("compared", _JSON, nullable=False, server_default="[]"))
    op.add_column("revisions", sa.Column("doubt", sa.Double(), nullable=True))
    op.add_column("revisions", sa.Column("reproposed", _JSON, nullable=True))
    op.add_column("revisions", sa.Column("rejected", _JSON, nullable=True))
    op.add_column("standings", sa.Column("doubt", sa.Double(), nullable=True))
    op.create_index(
        op.f("ix_tokenisations_text"), "tokenisations", ["text"], postgresql_using="hash"
    )
