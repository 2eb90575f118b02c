"""Index each sentence's doubt, on each layer and on all together, by triggers."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

_STANDINGS = """
    FROM standings
    JOIN sentences ON sentences.id = standings.sentence_id
    JOIN documents ON documents.id = sentences.document_id
    WHERE doubt > 0
"""
_INSERT = "INSERT INTO doubts (sentence_id, layer, corpus_id, doubt)"
_BY_LAYER = f"{_INSERT} SELECT sentence_id, layer, corpus_id, doubt {_STANDINGS}"
_SUMMED = f"{_INSERT} SELECT sentence_id, '', corpus_id, sum(doubt) {_STANDINGS}"
_GROUPS = "GROUP BY sentence_id, corpus_id"
_REFRESH = f"""
    DELETE FROM doubts WHERE sentence_id = NEW.sentence_id AND layer IN (NEW.layer, '');
    {_BY_LAYER} AND sentence_id = NEW.sentence_id AND layer = NEW.layer;
    {_SUMMED} AND sentence_id = NEW.sentence_id {_GROUPS};
"""
_EVENTS = {
    "insert": ("INSERT", "NEW.doubt > 0"),
    "update": ("UPDATE OF doubt", "coalesce(NEW.doubt, 0) != coalesce(OLD.doubt, 0)"),
}


def upgrade() -> None:
    sentence = sa.ForeignKey("sentences.id", ondelete="CASCADE")
    op.create_table(
        "doubts",
        sa.Column("sentence_id", sa.Integer(), sentence, primary_key=True),
        sa.Column("layer", sa.Text(), primary_key=True),
        sa.Column("corpus_id", sa.Integer(), nullable=False),
        sa.Column("doubt", sa.Double(), nullable=False),
    )
    op.execute(_BY_LAYER)
    op.execute(f"{_SUMMED} {_GROUPS}")
    op.create_index(None, "doubts", ["corpus_id", "layer", "doubt"])
    action = f"BEGIN {_REFRESH} END"
    if op.get_bind().dialect.name != "sqlite":
        op.execute(
            "CREATE FUNCTION refresh_doubts() RETURNS trigger LANGUAGE plpgsql"
            f" AS $$ BEGIN {_REFRESH} RETURN NULL; END $$"
        )
        action = "EXECUTE FUNCTION refresh_doubts()"
    for name, (event, condition) in _EVENTS.items():
        trigger = f"doubts_{name} AFTER {event} ON standings FOR EACH ROW WHEN ({condition})"
        op.execute(f"CREATE TRIGGER {trigger} {action}")
