"""What is in a batch: its sentences, how far its holder is with each, and who else has them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.listing import documents_of, number_of
from annotator.store.batches import Batch, BatchItem, items_in, shown_layers
from annotator.store.status import Versions, load_versions
from annotator.store.tables import Comment, CommentKind, State, StoredSentence


@dataclass(frozen=True)
class BatchSentence:
    """`states` are by layer: None where the work has not begun, or may not be shown.

    `partners` are the other batches that have the sentence on one of the same layers.
    """

    row: StoredSentence
    number: int
    states: dict[str, State | None]
    partners: Sequence[Batch]
    skip_reasons: Sequence[str]


def contents_of(session: Session, batch: Batch, hidden: Collection[int]) -> list[BatchSentence]:
    """List a batch's sentences in order. Nothing is said of the work on the `hidden` ones."""
    items = session.scalars(items_in([batch.id])).all()
    ids, layers = [item.sentence_id for item in items], shown_layers(batch)
    found = session.scalars(select(StoredSentence).where(StoredSentence.id.in_(ids)))
    rows, versions = {row.id: row for row in found}, load_versions(session, ids, layers)
    partners, reasons = defaultdict(list), defaultdict(list)
    others = select(BatchItem.sentence_id, Batch).join(Batch).where(Batch.id != batch.id)
    for id_, other in session.execute(
        others.where(BatchItem.sentence_id.in_(ids)).order_by(Batch.id)
    ):
        if set(other.layers) & set(layers):
            partners[id_].append(other)
    skips = select(Comment).filter_by(kind=CommentKind.SKIP, author_id=batch.holder_id)
    skips = skips.where(Comment.sentence_id.in_(ids), Comment.created_at >= batch.cut_at)
    for comment in session.scalars(skips.order_by(Comment.id)):
        reasons[comment.sentence_id].append(comment.text)
    documents, listed = documents_of(session, batch.corpus), []
    for item in items:
        id_, is_shown = item.sentence_id, item.sentence_id not in hidden
        states = {
            layer: _state(batch, versions[id_, layer], layer in item.finished) if is_shown else None
            for layer in layers
        }
        said = reasons[id_] if State.SKIPPED in states.values() else []
        row = rows[id_]
        listed.append(BatchSentence(row, number_of(row, documents), states, partners[id_], said))
    return listed


def _state(batch: Batch, versions: Versions, is_finished: bool) -> State | None:
    own = [
        revision.state
        for revision in versions.revisions
        if revision.author_id == batch.holder_id and revision.created_at >= batch.cut_at
    ]
    if is_finished:
        # An earlier holder may have finished it.
        return next((state for state in reversed(own) if state is not State.DRAFT), State.DONE)
    return State.DRAFT if own else None
