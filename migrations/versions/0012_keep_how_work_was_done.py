"""Keep which work was blind, which answers were shown, and where an import's requests stopped."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("revisions", _flag("blind"))
    op.add_column("passed_steps", _flag("answer_shown"))
    op.add_column("documents", sa.Column("unrequested_from", sa.Integer()))


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
