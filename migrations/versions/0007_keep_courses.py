"""Keep courses, and the steps that people have passed."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_JSON = sa.JSON(none_as_null=True)


def upgrade() -> None:
    op.create_table(
        "courses",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("corpus_id", sa.Integer(), _owner("corpora.id"), nullable=False, index=True),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("layer", sa.Text(), nullable=False),
        sa.Column("built_in", sa.Boolean(), nullable=False),
        sa.Column("required", sa.Boolean(), nullable=False),
        sa.Column("unjudged", _JSON, nullable=False),
        sqlite_autoincrement=True,
    )
    source = sa.ForeignKey("sentences.id", ondelete="SET NULL")
    op.create_table(
        "course_steps",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("course_id", sa.Integer(), _owner("courses.id"), nullable=False, index=True),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("sentence_id", sa.Integer(), source, index=True),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("tokens", _JSON, nullable=False),
        sa.Column("answer", sa.Text(), nullable=False),
        sa.Column("lesson", sa.Text(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "passed_steps",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column(
            "author_id", sa.Integer(), sa.ForeignKey("authors.id"), nullable=False, index=True
        ),
        sa.Column("step_id", sa.Integer(), _owner("course_steps.id"), index=True),
        sa.Column("tutorial_key", sa.Text()),
        sa.Column("passed_at", sa.DateTime(), nullable=False),
    )


def _owner(column: str) -> sa.ForeignKey:
    return sa.ForeignKey(column, ondelete="CASCADE")
