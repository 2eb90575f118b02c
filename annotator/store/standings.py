"""The cache of each sentence's status, for lists and counts."""

from collections import defaultdict
from collections.abc import Mapping

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from annotator.store.bulk import insert_rows
from annotator.store.tables import Standing, StoredSentence
from annotator.store.tallies import pack_stages, unpack_stages
from annotator.store.versions import Status


def put_statuses(session: Session, statuses: Mapping[tuple[int, str], Status]) -> None:
    """`statuses` are by sentence and layer. The sentences must be locked."""
    _put_standings(session, statuses)
    sentences = select(StoredSentence.id, StoredSentence.stages)
    ids = {sentence_id for sentence_id, _ in statuses}
    before = dict(session.execute(sentences.where(StoredSentence.id.in_(ids))).all())
    after = {sentence_id: unpack_stages(packed) for sentence_id, packed in before.items()}
    for (sentence_id, layer), status in statuses.items():
        after[sentence_id][layer] = [status.stage, *status.notes]
    alike = defaultdict(list)
    for sentence_id, stages in after.items():
        if (packed := pack_stages(stages)) != before[sentence_id]:
            alike[packed].append(sentence_id)
    for packed, changed in alike.items():
        rows = update(StoredSentence).where(StoredSentence.id.in_(changed))
        session.connection().execute(rows.values(stages=packed))


def _put_standings(session: Session, statuses: Mapping[tuple[int, str], Status]) -> None:
    ids = {sentence_id for sentence_id, _ in statuses}
    rows = select(Standing.sentence_id, Standing.layer, Standing.stage)
    known = {
        (sentence_id, layer): stage
        for sentence_id, layer, stage in session.execute(rows.where(Standing.sentence_id.in_(ids)))
    }
    new, moved = [], defaultdict(list)
    for (sentence_id, layer), status in statuses.items():
        before = known.get((sentence_id, layer))
        if before is None:
            new.append({"sentence_id": sentence_id, "layer": layer, "stage": status.stage.value})
        elif before != status.stage:
            moved[layer, status.stage.value].append(sentence_id)
    insert_rows(session, Standing, new)
    for (layer, stage), changed in moved.items():
        own = update(Standing).where(Standing.layer == layer, Standing.sentence_id.in_(changed))
        session.connection().execute(own.values(stage=stage))
