"""The trainings of models on a corpus. The table says which remain to be done."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from annotator.store.tables import Corpus, Table, now


class Status(StrEnum):
    ACTIVE = "active"
    """Running, or waiting for its turn or for a restart."""
    CANCELLED = "cancelled"
    FAILED = "failed"
    DONE = "done"


class Training(Table):
    """`name` is that of the model to be. `annotator.learning` says what the JSON columns hold."""

    __tablename__ = "trainings"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(ForeignKey("corpora.id", ondelete="CASCADE"), index=True)
    name: Mapped[str] = mapped_column(unique=True)
    plan: Mapped[dict[str, Any]]
    status: Mapped[Status] = mapped_column(Text, default=Status.ACTIVE)
    doing: Mapped[str] = mapped_column(default="Waiting")
    share_done: Mapped[float] = mapped_column(default=0.0)
    curves: Mapped[dict[str, Any]] = mapped_column(default=dict)
    notes: Mapped[list[str]] = mapped_column(default=list)
    scores: Mapped[list[Any]] = mapped_column(default=list)
    failure: Mapped[str | None]
    started_at: Mapped[datetime] = mapped_column(default=now)

    corpus: Mapped[Corpus] = relationship()
