"""Mark the rulings that were made, and bring the cached statuses into line with the rule for them.

Only a sentence with several revisions by people can have a new status.
"""

from collections import defaultdict
from collections.abc import Sequence

import sqlalchemy as sa
from alembic import op

from annotator.chunks import batched
from annotator.store.status import Versions, unmarked_ruling
from annotator.store.status_cache import pack_stages, unpack_stages
from annotator.store.tables import CachedStatus, Revision, State, StoredSentence

revision = "0019"
down_revision = "0018"

# Named one by one, since later migrations may add others.
_COLUMNS = (
    Revision.id,
    Revision.sentence_id,
    Revision.layer,
    Revision.author_id,
    Revision.tokenisation_id,
    Revision.state,
    Revision.value,
    Revision.parent_id,
    Revision.supersedes,
    Revision.conflict,
    Revision.ruling,
)


def upgrade() -> None:
    connection = op.get_bind()
    worked_on = (
        sa.select(Revision.sentence_id)
        .where(Revision.state != State.PREDICTED)
        .group_by(Revision.sentence_id, Revision.layer)
        .having(sa.func.count() > 1)
    )
    for ids in batched(sorted(set(connection.scalars(worked_on)))):
        _recompute(connection, ids)


def _recompute(connection: sa.Connection, ids: Sequence[int]) -> None:
    histories: defaultdict[tuple[int, str], Versions] = defaultdict(Versions)
    rows = sa.select(*_COLUMNS).where(Revision.sentence_id.in_(ids), ~Revision.undone)
    for row in connection.execute(rows.order_by(Revision.id)):
        histories[row.sentence_id, row.layer].revisions.append(Revision(**row._asdict()))
    cached = sa.select(StoredSentence.id, StoredSentence.stages).where(StoredSentence.id.in_(ids))
    stages = {id_: unpack_stages(packed) for id_, packed in connection.execute(cached)}
    for (sentence_id, layer), versions in histories.items():
        if ruling := unmarked_ruling(versions):
            ruling.ruling = True
            connection.execute(sa.update(Revision).filter_by(id=ruling.id).values(ruling=True))
        status = versions.status()
        if (names := [status.stage.value, *status.notes]) != stages[sentence_id].get(layer):
            stages[sentence_id][layer] = names
            standing = sa.update(CachedStatus).filter_by(sentence_id=sentence_id, layer=layer)
            connection.execute(standing.values(stage=status.stage.value))
            sentence = sa.update(StoredSentence).filter_by(id=sentence_id)
            connection.execute(sentence.values(stages=pack_stages(stages[sentence_id])))
