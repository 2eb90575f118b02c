"""What waits for a person: their batches and courses, disputes, and questions and answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session, aliased

from annotator.corpus.listing import count_matching
from annotator.store.accounts import Role
from annotator.store.batches import Batch
from annotator.store.courses import Course
from annotator.store.people import Person
from annotator.store.tables import (
    Author,
    Comment,
    CommentKind,
    Corpus,
    Document,
    StoredSentence,
    now,
)
from annotator.team.adjudication import for_review
from annotator.team.batches import BatchProgress, batches_of, free_batch, progress_of
from annotator.team.courses import CourseProgress, locked_out, outstanding_courses
from annotator.workbench.comments import answer

# Questions and reasons for skipping, on their way to a reviewer and back.


ANSWERS_STAY = timedelta(days=14)
MOST_ANSWERS = 5


class Answer(NamedTuple):
    question: Comment
    reply: Comment


def waiting_questions(corpus: Corpus) -> Select[Comment, StoredSentence]:
    return (
        select(Comment, StoredSentence)
        .join(StoredSentence)
        .join(Document)
        .where(Comment.kind != CommentKind.REMARK, ~Comment.settled)
        .where(Document.corpus_id + 0 == corpus.id, Document.visible)  # `+ 0`: search by comment
        .order_by(Comment.id)
    )


def count_waiting(session: Session, corpus: Corpus) -> int:
    waiting = waiting_questions(corpus).with_only_columns(Comment.id).order_by(None)
    return session.scalar(select(func.count()).select_from(waiting.subquery())) or 0


def close_question(session: Session, question: Comment, author_id: int, text: str) -> None:
    """Answer a question and take it off the list. An empty answer only does the latter."""
    if text.strip():
        answer(session, question, author_id, text)
    question.settled = True


def _recent_answers(session: Session, corpus: Corpus, author_id: int) -> Sequence[Answer]:
    reply = aliased(Comment)
    rows = session.execute(
        select(Comment, reply)
        .join(reply, reply.reply_to_id == Comment.id)
        .join(StoredSentence, StoredSentence.id == Comment.sentence_id)
        .join(Document)
        .where(Comment.author_id == author_id, reply.created_at > now() - ANSWERS_STAY)
        .where(Document.corpus_id + 0 == corpus.id, Document.visible)
        .order_by(reply.id.desc())
        .limit(MOST_ANSWERS)
    )
    return [Answer(*row) for row in rows]


@dataclass(frozen=True)
class TaskList:
    """What waits for one person in one corpus.

    `disputes`, by layer, and `questions` wait for them as a reviewer, and the `locked_out` as a
    manager. `answers` are to their own questions.
    """

    corpus: Corpus
    disputes: Mapping[str, int]
    courses: Sequence[CourseProgress] = ()
    unfinished: Sequence[BatchProgress] = ()
    finished: Sequence[Batch] = ()
    may_take: bool = False
    questions: int = 0
    answers: Sequence[Answer] = ()
    locked_out: Sequence[tuple[Course, Author]] = ()


def task_list_of(session: Session, corpus: Corpus, person: Person) -> TaskList | None:
    """Gather a person's tasks in a corpus, or return None if there are none."""
    if not person.holds(Role.ANNOTATOR, corpus.id):
        return None
    reviews = person.holds(Role.REVIEWER, corpus.id) and person.may_browse(corpus.id)
    disputes = _disputes(session, corpus) if reviews else {}
    if person.account_id is None:
        return TaskList(corpus, disputes) if disputes else None
    held = session.scalars(batches_of(corpus, Batch.holder_id == person.account_id)).all()
    unfinished = [batch for batch in held if batch.finished_at is None]
    manages = reviews and person.holds(Role.MANAGER, corpus.id)
    agenda = TaskList(
        corpus,
        disputes,
        outstanding_courses(session, corpus, person),
        progress_of(session, unfinished),
        [batch for batch in held if batch.finished_at is not None],
        not unfinished and free_batch(session, corpus, person.account_id) is not None,
        count_waiting(session, corpus) if reviews else 0,
        _recent_answers(session, corpus, person.account_id),
        locked_out(session, corpus) if manages else (),
    )
    own = held or agenda.courses or agenda.may_take or agenda.answers
    of_others = disputes or agenda.questions or agenda.locked_out
    return agenda if own or of_others or corpus.id in person.blind_in else None


def _disputes(session: Session, corpus: Corpus) -> dict[str, int]:
    counts = {layer: count_matching(session, corpus, for_review(layer)) for layer in corpus.layers}
    return {layer: count for layer, count in counts.items() if count}
