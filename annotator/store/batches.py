"""A batch: some sentences for one person to annotate, on some layers."""

from collections.abc import Collection, Sequence
from datetime import datetime

from sqlalchemy import ForeignKey, Select, UniqueConstraint, exists, func, insert, literal, select
from sqlalchemy.orm import Mapped, Session, aliased, mapped_column, relationship

from annotator.store.authors import ANNOTATORS
from annotator.store.status import Versions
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
    """Sentences for one person to annotate. Anyone may take a batch that has no holder.

    `number` counts within the corpus.
    """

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


def items_in(batch_ids: Collection[int]) -> Select[BatchItem]:
    """Select the batches' items in text order, without joined or removed sentences."""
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


def shared_sentences() -> Select[int]:
    """The ids of the sentences that are in an unfinished batch, and in another batch too."""
    other = aliased(BatchItem)
    twice = exists().where(
        other.sentence_id == BatchItem.sentence_id, other.batch_id != BatchItem.batch_id
    )
    return select(BatchItem.sentence_id).join(Batch).where(Batch.finished_at.is_(None), twice)


def cuts_of(session: Session, ids: Collection[int]) -> dict[int, datetime]:
    """For those of the sentences that are shared, when their first unfinished batch was cut."""
    shared = shared_sentences().where(BatchItem.sentence_id.in_(ids))
    earliest = shared.with_only_columns(BatchItem.sentence_id, func.min(Batch.cut_at))
    return dict(session.execute(earliest.group_by(BatchItem.sentence_id)).all())


def work_before(cut_at: datetime | None, versions: Versions) -> Versions:
    """Hide annotators' work since the batch was cut, so no prediction leaks it to the others."""
    if cut_at is None:
        return versions
    return versions.where(lambda r: r.created_at < cut_at or r.author.kind not in ANNOTATORS)


def hidden_sentences(account_id: int | None) -> Select[int]:
    """Select the shared sentences of a person's batches that others have since annotated."""
    theirs = aliased(Revision)
    worked_on = exists().where(
        theirs.sentence_id == BatchItem.sentence_id,
        theirs.created_at >= Batch.cut_at,
        theirs.author_id != Batch.holder_id,
        theirs.author.has(Author.kind.in_(ANNOTATORS)),
    )
    return shared_sentences().where(Batch.holder_id == (account_id or 0), worked_on)


def open_layers(batch: Batch, item: BatchItem) -> list[str]:
    """List the layers that an item still needs, of those that are switched on."""
    return [name for name in shown_layers(batch) if name not in item.finished]


def shown_layers(batch: Batch) -> list[str]:
    return [name for name in batch.layers if name in batch.corpus.layers]


def finish_items(session: Session, author_id: int, sentence_id: int, layer: str) -> None:
    """Mark a sentence's layer as finished in the batches that this author holds."""
    for batch in batches_with(session, sentence_id):
        if batch.holder_id == author_id and layer in batch.layers:
            session.refresh(batch, with_for_update=True)
            item = session.get_one(BatchItem, (batch.id, sentence_id), populate_existing=True)
            item.finished = sorted({*item.finished, layer})
            update_finished(session, batch)


def update_finished(session: Session, batch: Batch) -> None:
    """Mark a batch as finished if none of its items is open, and else as unfinished."""
    waits = any(open_layers(batch, item) for item in session.scalars(items_in([batch.id])))
    batch.finished_at = None if waits else batch.finished_at or now()


def copy_batch_items(session: Session, sentence_id: int, new_id: int) -> None:
    """Put the second half of a split sentence in the same batches as the first."""
    copies = select(BatchItem.batch_id, literal(new_id), BatchItem.finished).filter_by(
        sentence_id=sentence_id
    )
    session.execute(insert(BatchItem).from_select(["batch_id", "sentence_id", "finished"], copies))
