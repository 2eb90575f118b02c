"""The sentences of a batch, and how far its holder has come."""

from collections.abc import Collection, Sequence

from sqlalchemy import Select, exists, insert, literal, select
from sqlalchemy.orm import Session, aliased

from annotator.store.authors import ANNOTATORS
from annotator.store.batches import Batch, Slot
from annotator.store.tables import Author, Document, Revision, StoredSentence, now


def slots_in(batch_ids: Collection[int]) -> Select[Slot]:
    """In text order, without sentences that have since been joined to others or removed."""
    return (
        select(Slot)
        .join(StoredSentence)
        .join(Document)
        .where(Slot.batch_id.in_(batch_ids), Document.visible, StoredSentence.position.is_not(None))
        .order_by(Document.id, StoredSentence.position)
    )


def batches_with(session: Session, sentence_id: int) -> Sequence[Batch]:
    having = select(Batch).join(Slot).where(Slot.sentence_id == sentence_id)
    return session.scalars(having.order_by(Batch.id)).all()


def shared_slots() -> Select[int]:
    """The ids of the sentences that are in an unfinished batch, and in another batch too."""
    other = aliased(Slot)
    twice = exists().where(other.sentence_id == Slot.sentence_id, other.batch_id != Slot.batch_id)
    return select(Slot.sentence_id).join(Batch).where(Batch.finished_at.is_(None), twice)


def hidden_sentences(account_id: int | None) -> Select[int]:
    """Those shared sentences of a person's batches on which others have worked since the cut."""
    theirs = aliased(Revision)
    worked_on = exists().where(
        theirs.sentence_id == Slot.sentence_id,
        theirs.created_at >= Batch.cut_at,
        theirs.author_id != Batch.holder_id,
        theirs.author.has(Author.kind.in_(ANNOTATORS)),
    )
    return shared_slots().where(Batch.holder_id == (account_id or 0), worked_on)


def open_layers(batch: Batch, slot: Slot) -> list[str]:
    """A layer that the corpus has switched off is not waited for."""
    return [name for name in shown_layers(batch) if name not in slot.finished]


def shown_layers(batch: Batch) -> list[str]:
    return [name for name in batch.layers if name in batch.corpus.layers]


def finish_slots(session: Session, author_id: int, sentence_id: int, layer: str) -> None:
    for batch in batches_with(session, sentence_id):
        if batch.holder_id == author_id and layer in batch.layers:
            session.refresh(batch, with_for_update=True)
            slot = session.get_one(Slot, (batch.id, sentence_id), populate_existing=True)
            slot.finished = sorted({*slot.finished, layer})
            settle(session, batch)


def settle(session: Session, batch: Batch) -> None:
    waits = any(open_layers(batch, slot) for slot in session.scalars(slots_in([batch.id])))
    batch.finished_at = None if waits else batch.finished_at or now()


def copy_slots(session: Session, sentence_id: int, heir_id: int) -> None:
    """The second half of a split sentence is in the same batches."""
    copies = select(Slot.batch_id, literal(heir_id), Slot.finished).filter_by(
        sentence_id=sentence_id
    )
    session.execute(insert(Slot).from_select(["batch_id", "sentence_id", "finished"], copies))
