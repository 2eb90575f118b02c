"""What it takes to undo a change of a sentence's tokens or bounds."""

from datetime import datetime
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from annotator.store.tables import Table, now, owner


class TokenChange(Table):
    """It took a sentence from the tokenisation `before_id` to `after_id`.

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
