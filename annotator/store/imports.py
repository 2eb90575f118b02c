"""The record of each import, by which it is undone, and changes that wait to be shown."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Document, Table, by_value, now, owner


class ImportKind(StrEnum):
    """What a file is to a corpus."""

    UPDATE = "update"
    ANNOTATOR = "annotator"
    NEW = "new"
    MODEL = "model"


class Import(Table):
    """`document` is the one that it made, or the one that it updated. Undoing deletes the record.

    The revisions that it gave to known sentences carry its id.
    """

    __tablename__ = "imports"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), index=True)
    document_id: Mapped[int] = mapped_column(owner("documents.id"), index=True)
    name: Mapped[str]
    kind: Mapped[ImportKind] = mapped_column(by_value(ImportKind))
    path_digest: Mapped[str | None]
    """Of where the file lay, if it was read from a disk."""
    authors: Mapped[dict[str, Any]]
    """The authors' ids, by the names that the file gave them. Its unnamed work is under ``."""
    changed_document_ids: Mapped[list[int] | None]
    """The documents whose sentences it found."""
    added_layers: Mapped[list[str] | None]
    chose_model_on: Mapped[list[str] | None]
    earlier_digest: Mapped[str | None]
    earlier_order: Mapped[list[int] | None] = mapped_column(deferred=True)
    """The updated document's sentences, if it added, removed or moved any."""
    added_ids: Mapped[list[int] | None] = mapped_column(deferred=True)
    removed_to_id: Mapped[int | None] = mapped_column(
        ForeignKey("documents.id", ondelete="SET NULL")
    )
    """The document in the bin that holds the sentences which it removed."""
    imported_at: Mapped[datetime] = mapped_column(default=now)

    document: Mapped[Document] = relationship(foreign_keys=[document_id])


class EarlierSentence(Table):
    """A sentence's columns as they were before an import changed them."""

    __tablename__ = "earlier_sentences"

    import_id: Mapped[int] = mapped_column(owner("imports.id"), primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True, index=True)
    tokenisation_id: Mapped[int] = mapped_column(owner("tokenisations.id"), index=True)
    later_tokenisation_id: Mapped[int]
    key: Mapped[str]
    key_given: Mapped[bool]
    fields: Mapped[list[Any]]
    origin: Mapped[str]
    flagged: Mapped[bool]
    imported_digest: Mapped[str | None]


class StagedChange(Table):
    """A hidden `copy` of a sentence, with the columns and the new revisions that it is to get.

    `stamp` tells whether the sentence has changed since. Without `rewrites`, its columns stay.
    """

    __tablename__ = "staged_changes"

    copy_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    document_id: Mapped[int] = mapped_column(index=True)
    sentence_id: Mapped[int]
    stamp: Mapped[int] = mapped_column(BigInteger)
    rewrites: Mapped[bool]


class StagedUndo(Table):
    """A revision that is to be undone with a staged change."""

    __tablename__ = "staged_undos"

    copy_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    revision_id: Mapped[int] = mapped_column(primary_key=True)
