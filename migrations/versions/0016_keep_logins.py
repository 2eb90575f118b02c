"""Keep each browser's login, so that logging out can end it."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.create_table(
        "logins",
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
    )
    # Deactivation now ends tokens, and these would otherwise come back with their accounts.
    deactivated = "SELECT author_id FROM accounts WHERE NOT active"
    op.execute(f"DELETE FROM api_tokens WHERE author_id IN ({deactivated})")
