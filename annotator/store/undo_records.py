"""The tables by which imports, rewrites and changes of tokens are staged and undone."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Author, Document, Table, by_value, now, owner


class ImportKind(StrEnum):
    """What a file is to a corpus."""

    UPDATE = "update"
    ANNOTATOR = "annotator"
    NEW = "new"
    MODEL = "model"


class Import(Table):
    """The record by which an import is undone.

    `document` is the one that it made, or the one that it updated. Undoing deletes the record.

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
    """The files whose sentences it found."""
    added_layers: Mapped[list[str] | None]
    chose_model_on: Mapped[list[str] | None]
    earlier_digest: Mapped[str | None]
    earlier_order: Mapped[list[int] | None] = mapped_column(deferred=True)
    """The updated file's sentences, if it added, removed or moved any."""
    added_ids: Mapped[list[int] | None] = mapped_column(deferred=True)
    removed_to_id: Mapped[int | None] = mapped_column(
        ForeignKey("documents.id", ondelete="SET NULL")
    )
    """The file in the bin that holds the sentences which it removed."""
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


# A rewrite, from its preview until it is undone.


class Phase(StrEnum):
    PREVIEWED = "previewed"
    APPLIED = "applied"
    UNDONE = "undone"


class Rewrite(Table):
    """A rewrite of a corpus.

    `rule` is the pattern with its commands, and `layer` that of its blocks that name none.
    """

    __tablename__ = "rewrites"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("authors.id"))
    rule: Mapped[str]
    layer: Mapped[str]
    phase: Mapped[Phase] = mapped_column(by_value(Phase), default=Phase.PREVIEWED)
    previewed_at: Mapped[datetime] = mapped_column(default=now)
    applied_at: Mapped[datetime | None]
    undone_at: Mapped[datetime | None]

    author: Mapped[Author] = relationship()


class RewriteChange(Table):
    """What a rewrite does at one match: that of this `number` in the sentence.

    `bases` holds the ids of the revisions that were matched, by layer. `seen_id` is the newest that
    people had written on the layer which changes. `obstacle` says why the change is not made, or
    why it was not undone if there is a `revision_id`, which is that of the result.
    """

    __tablename__ = "rewrite_changes"

    id: Mapped[int] = mapped_column(primary_key=True)
    rewrite_id: Mapped[int] = mapped_column(owner("rewrites.id"), index=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), index=True)
    number: Mapped[int]
    bases: Mapped[dict[str, Any]]
    seen_id: Mapped[int] = mapped_column(default=0)
    ticked: Mapped[bool] = mapped_column(default=True)
    obstacle: Mapped[str | None]
    revision_id: Mapped[int | None]


class TokenChange(Table):
    """A change of a sentence's tokens, from the tokenisation `before_id` to `after_id`.

    `other_id` is the half that was split off, or the sentence that was `joined` on. It had, or
    was given, the tokenisation `other_tokenisation_id`.
    """

    __tablename__ = "token_changes"

    id: Mapped[int] = mapped_column(primary_key=True)
    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), index=True)
    before_id: Mapped[int] = mapped_column(owner("tokenisations.id"), index=True)
    after_id: Mapped[int] = mapped_column(owner("tokenisations.id"), index=True)
    other_id: Mapped[int | None] = mapped_column(owner("sentences.id"), index=True)
    other_tokenisation_id: Mapped[int | None]
    joined: Mapped[bool] = mapped_column(default=False)
    fields_before: Mapped[list[Any]]
    fields_after: Mapped[list[Any]]
    set_flag: Mapped[bool] = mapped_column(default=False)
    carried: Mapped[list[int] | None]
    """The revisions that it wrote."""
    moved_comments: Mapped[list[int] | None]
    moved_sentences: Mapped[list[int] | None]
    """Those that had been joined to the other sentence."""
    made_at: Mapped[datetime] = mapped_column(default=now)
