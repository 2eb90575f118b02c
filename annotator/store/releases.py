"""Releases, and the splits that have been set or settled.

A release's bytes are in the database, so they go wherever it goes and every host serves the same.
"""

import re
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, LargeBinary, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Corpus, Table, by_value, now, owner

RELEASE_NAME = re.compile(r"[^\W_][\w.+-]{0,59}(?<!\.)")


class Split(StrEnum):
    """Train, dev or test. Each is held out more strictly than those before it."""

    TRAIN = "train"
    DEV = "dev"
    TEST = "test"


class UsedSplit(Table):
    """The split of a text, as a release or a training has used it. It outlives its sentence."""

    __tablename__ = "placements"

    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), primary_key=True)
    text_key: Mapped[str] = mapped_column(primary_key=True)
    split: Mapped[Split] = mapped_column(by_value(Split))
    sentence_id: Mapped[int | None] = mapped_column(
        ForeignKey("sentences.id", ondelete="SET NULL"), index=True
    )


class DocumentSplit(Table):
    """The split that a person has set for a whole file."""

    __tablename__ = "document_splits"

    document_id: Mapped[int] = mapped_column(owner("documents.id"), primary_key=True)
    split: Mapped[Split] = mapped_column(by_value(Split))


class SentenceSplit(Table):
    """The split that a person has set for one sentence. It overrules its file's.

    With `whole_document`, it also holds for sentences that are added to its document later.
    """

    __tablename__ = "sentence_splits"

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    split: Mapped[Split] = mapped_column(by_value(Split))
    whole_document: Mapped[bool] = mapped_column(default=False, server_default=false())


class Release(Table):
    """A frozen version of a corpus. `digest` is its zip's SHA-256, and `facts` fill its card."""

    __tablename__ = "releases"
    __table_args__ = (UniqueConstraint("corpus_id", "name"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"))
    name: Mapped[str]
    facts: Mapped[dict[str, Any]]
    digest: Mapped[str]
    made_at: Mapped[datetime] = mapped_column(default=now)

    corpus: Mapped[Corpus] = relationship()


class ReleasePiece(Table):
    """A piece of a release's zip. They are numbered from 0."""

    __tablename__ = "release_pieces"

    release_id: Mapped[int] = mapped_column(owner("releases.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes] = mapped_column(LargeBinary)
