"""Keeping how far each sentence has come, for lists and counts."""

from collections import defaultdict
from collections.abc import Mapping

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from annotator.store.bulk import insert_rows
from annotator.store.tables import Standing, StoredSentence
from annotator.store.tallies import pack_stages
from annotator.store.versions import Stage


def put_stages(session: Session, stages: Mapping[tuple[int, str], Stage]) -> None:
    """`stages` are by sentence and layer. The sentences must be locked."""
    by_sentence: dict[int, dict[str, str]] = {sentence_id: {} for sentence_id, _ in stages}
    known = select(Standing.sentence_id, Standing.layer, Standing.stage)
    for sentence_id, layer, stage in session.execute(
        known.where(Standing.sentence_id.in_(by_sentence))
    ):
        by_sentence[sentence_id][layer] = stage
    new, moved, changed = [], defaultdict(list), set()
    for (sentence_id, layer), stage in stages.items():
        before = by_sentence[sentence_id].get(layer)
        if before is None:
            new.append({"sentence_id": sentence_id, "layer": layer, "stage": stage.value})
        elif before != stage:
            moved[layer, stage.value].append(sentence_id)
        if before != stage:
            by_sentence[sentence_id][layer] = stage.value
            changed.add(sentence_id)
    insert_rows(session, Standing, new)
    for (layer, value), ids in moved.items():
        standings = update(Standing).where(Standing.layer == layer, Standing.sentence_id.in_(ids))
        session.connection().execute(standings.values(stage=value))
    _copy_to_sentences(session, {id_: by_sentence[id_] for id_ in changed})


def _copy_to_sentences(session: Session, by_sentence: Mapping[int, Mapping[str, str]]) -> None:
    alike = defaultdict(list)
    for sentence_id, stages in by_sentence.items():
        alike[pack_stages(stages)].append(sentence_id)
    for packed, ids in alike.items():
        sentences = update(StoredSentence).where(StoredSentence.id.in_(ids))
        session.connection().execute(sentences.values(stages=packed))
