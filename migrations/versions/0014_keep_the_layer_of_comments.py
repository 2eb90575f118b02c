"""Keep the layer that a comment is about."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("comments", sa.Column("layer", sa.Text()))
