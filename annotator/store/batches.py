"""A batch: some sentences for one person to annotate, on some layers."""

from collections.abc import Collection, Sequence
from datetime import datetime

from sqlalchemy import ForeignKey, Select, UniqueConstraint, exists, insert, literal, select
from sqlalchemy.orm import Mapped, Session, aliased, mapped_column, relationship

from annotator.store.authors import ANNOTATORS
from annotator.store.tables import (
    Author,
    Corpus,
    Document,
    Revision,
    StoredSentence,
    Table,
    now,
    owner,
)


class Batch(Table):
    """`number` counts within the corpus. Anyone may take one that has no holder."""

    __tablename__ = "batches"
    __table_args__ = (UniqueConstraint("corpus_id", "number"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"))
    number: Mapped[int]
    layers: Mapped[list[str]]
    blind: Mapped[bool]
    holder_id: Mapped[int | None] = mapped_column(ForeignKey("authors.id"), index=True)
    cut_at: Mapped[datetime] = mapped_column(default=now)
    finished_at: Mapped[datetime | None]

    corpus: Mapped[Corpus] = relationship()
    holder: Mapped[Author | None] = relationship()


class BatchItem(Table):
    """A sentence's place in a batch. A sentence in two batches is annotated twice.

    `finished` are the layers that the batch's holders have marked done or skipped.
    """

    __tablename__ = "slots"

    batch_id: Mapped[int] = mapped_column(owner("batches.id"), primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True, index=True)
    finished: Mapped[list[str]] = mapped_column(default=list)


# The sentences of a batch, and how far its holder has come.


def slots_in(batch_ids: Collection[int]) -> Select[BatchItem]:
    """In text order, without sentences that have since been joined to others or removed."""
    return (
        select(BatchItem)
        .join(StoredSentence)
        .join(Document)
        .where(
            BatchItem.batch_id.in_(batch_ids),
            Document.visible,
            StoredSentence.position.is_not(None),
        )
        .order_by(Document.id, StoredSentence.position)
    )


def batches_with(session: Session, sentence_id: int) -> Sequence[Batch]:
    having = select(Batch).join(BatchItem).where(BatchItem.sentence_id == sentence_id)
    return session.scalars(having.order_by(Batch.id)).all()


def shared_slots() -> Select[int]:
    """The ids of the sentences that are in an unfinished batch, and in another batch too."""
    other = aliased(BatchItem)
    twice = exists().where(
        other.sentence_id == BatchItem.sentence_id, other.batch_id != BatchItem.batch_id
    )
    return select(BatchItem.sentence_id).join(Batch).where(Batch.finished_at.is_(None), twice)


def hidden_sentences(account_id: int | None) -> Select[int]:
    """Those shared sentences of a person's batches on which others have worked since the cut."""
    theirs = aliased(Revision)
    worked_on = exists().where(
        theirs.sentence_id == BatchItem.sentence_id,
        theirs.created_at >= Batch.cut_at,
        theirs.author_id != Batch.holder_id,
        theirs.author.has(Author.kind.in_(ANNOTATORS)),
    )
    return shared_slots().where(Batch.holder_id == (account_id or 0), worked_on)


def open_layers(batch: Batch, slot: BatchItem) -> list[str]:
    """A layer that the corpus has switched off is not waited for."""
    return [name for name in shown_layers(batch) if name not in slot.finished]


def shown_layers(batch: Batch) -> list[str]:
    return [name for name in batch.layers if name in batch.corpus.layers]


def finish_slots(session: Session, author_id: int, sentence_id: int, layer: str) -> None:
    for batch in batches_with(session, sentence_id):
        if batch.holder_id == author_id and layer in batch.layers:
            session.refresh(batch, with_for_update=True)
            slot = session.get_one(BatchItem, (batch.id, sentence_id), populate_existing=True)
            slot.finished = sorted({*slot.finished, layer})
            settle(session, batch)


def settle(session: Session, batch: Batch) -> None:
    waits = any(open_layers(batch, slot) for slot in session.scalars(slots_in([batch.id])))
    batch.finished_at = None if waits else batch.finished_at or now()


def copy_slots(session: Session, sentence_id: int, heir_id: int) -> None:
    """The second half of a split sentence is in the same batches."""
    copies = select(BatchItem.batch_id, literal(heir_id), BatchItem.finished).filter_by(
        sentence_id=sentence_id
    )
    session.execute(insert(BatchItem).from_select(["batch_id", "sentence_id", "finished"], copies))
