"""Keep the splits that people set, and each scheme as it was before its last change."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    for kind in ("document", "sentence"):
        owner = sa.ForeignKey(f"{kind}s.id", ondelete="CASCADE")
        op.create_table(
            f"{kind}_splits",
            sa.Column(f"{kind}_id", sa.Integer(), owner, primary_key=True),
            sa.Column("split", sa.String(16), nullable=False),
        )
    op.add_column("schemes", sa.Column("previous", sa.JSON(none_as_null=True)))
