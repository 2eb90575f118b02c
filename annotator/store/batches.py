"""A batch: some sentences for one person to annotate, on some layers."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Author, Corpus, Table, now, owner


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


class Slot(Table):
    """A sentence's place in a batch. A sentence in two batches is annotated twice.

    `finished` are the layers that the batch's holders have marked done or skipped.
    """

    __tablename__ = "slots"

    batch_id: Mapped[int] = mapped_column(owner("batches.id"), primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True, index=True)
    finished: Mapped[list[str]] = mapped_column(default=list)
