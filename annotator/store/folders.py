"""The folders that corpora are synced with, and what each file was like at the last sync."""

from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Document, Table, owner


class LinkedFolder(Table):
    """The folder that an administrator lets a corpus's managers sync with."""

    __tablename__ = "linked_folders"

    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), primary_key=True)
    folder: Mapped[str]


class SyncedFile(Table):
    """A document's file, at `path` within `folder`.

    `bases` has a `sync.pairing.Base` for each sentence. `pending` are those that hold once the file
    has been replaced. `digest` is of the file's bytes, if nothing in them was left to decide.
    It is `gone` if the file was deleted, which put the document in the bin.
    """

    __tablename__ = "synced_files"
    __table_args__ = (UniqueConstraint("document_id", "folder"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    document_id: Mapped[int] = mapped_column(owner("documents.id"))
    folder: Mapped[str]
    path: Mapped[str]
    digest: Mapped[str | None]
    bases: Mapped[list[Any]] = mapped_column(deferred=True)
    pending: Mapped[list[Any] | None] = mapped_column(deferred=True)
    gone: Mapped[bool] = mapped_column(default=False)

    document: Mapped[Document] = relationship(lazy="joined", innerjoin=True)
