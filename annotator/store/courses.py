"""Courses that train a corpus's annotators, and the steps that each person has passed."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from annotator.store.tables import Table, now, owner


class Course(Table):
    """A course for annotators. One that is `built_in` has the tutorial's steps.

    An answer may differ from the reference in the `unjudged` attributes, such as `lemma`.
    """

    __tablename__ = "courses"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), index=True)
    title: Mapped[str]
    layer: Mapped[str]
    built_in: Mapped[bool] = mapped_column(default=False)
    required: Mapped[bool] = mapped_column(default=False)
    unjudged: Mapped[list[str]] = mapped_column(default=list)


class CourseStep(Table):
    """A copy of a finished sentence, which later edits to that sentence leave alone."""

    __tablename__ = "course_steps"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    course_id: Mapped[int] = mapped_column(owner("courses.id"), index=True)
    position: Mapped[int]
    sentence_id: Mapped[int | None] = mapped_column(
        ForeignKey("sentences.id", ondelete="SET NULL"), index=True
    )
    text: Mapped[str]
    tokens: Mapped[list[Any]]
    answer: Mapped[str]
    lesson: Mapped[str] = mapped_column(default="")


class PassedStep(Table):
    """A person's result at a course's own step, or at the tutorial's step with that key.

    With `answer_shown`, the person looked at the answer first, and the step counts only as seen.
    """

    __tablename__ = "passed_steps"

    id: Mapped[int] = mapped_column(primary_key=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("authors.id"), index=True)
    step_id: Mapped[int | None] = mapped_column(owner("course_steps.id"), index=True)
    tutorial_key: Mapped[str | None]
    answer_shown: Mapped[bool] = mapped_column(default=False, server_default=false())
    passed_at: Mapped[datetime] = mapped_column(default=now)
