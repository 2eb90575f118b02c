"""Questions and reasons for skipping, on their way to a reviewer and back."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session, aliased

from annotator.store.tables import Comment, CommentKind, Corpus, Document, StoredSentence, now
from annotator.workbench.remarks import answer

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


def settle(session: Session, question: Comment, author_id: int, text: str) -> None:
    """An empty answer only takes it off the list."""
    if text.strip():
        answer(session, question, author_id, text)
    question.settled = True


def recent_answers(session: Session, corpus: Corpus, author_id: int) -> Sequence[Answer]:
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
