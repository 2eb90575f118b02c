"""A rewrite, from its preview until it is undone."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Author, Table, by_value, now, owner


class Phase(StrEnum):
    PREVIEWED = "previewed"
    APPLIED = "applied"
    UNDONE = "undone"


class Rewrite(Table):
    """`rule` is the pattern with its commands, and `layer` that of its blocks that name none."""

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


class Change(Table):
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
