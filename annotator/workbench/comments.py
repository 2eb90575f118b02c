"""What people say about a sentence: comments, questions, answers, and reasons for skipping."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.people import Person
from annotator.store.tables import Comment, CommentKind, StoredSentence
from annotator.workbench.visibility import Visibility, visibility_of
from parser_backend.problem import InputError

LONGEST_REMARK = 10_000


@dataclass(frozen=True)
class Remark:
    """A comment, question, answer or reason for skipping, as it is shown.

    It is `answerable` if it waits for a reviewer, and the person who reads it is one.
    """

    id: int
    author: str
    text: str
    time: datetime
    kind: CommentKind
    layer: str | None
    reply_to_id: int | None
    answerable: bool


def remarks_on(session: Session, row: StoredSentence, visibility: Visibility) -> list[Remark]:
    return [
        Remark(
            comment.id,
            comment.author.name,
            comment.text,
            comment.created_at,
            comment.kind,
            comment.layer,
            comment.reply_to_id,
            _is_answerable(comment, visibility),
        )
        for comment in _visible(session, row, visibility)
    ]


def comment_on(
    session: Session,
    row: StoredSentence,
    person: Person,
    text: str,
    kind: CommentKind,
    layer: str | None = None,
    answers: int | None = None,
) -> None:
    """Add a comment or a question.

    A reviewer's comment answers the waiting question with the id `answers`, or by default the
    newest. With 0 it answers none.
    """
    author_id, visibility = person.writer_id(session), visibility_of(session, person, row)
    comments = _visible(session, row, visibility) if kind is CommentKind.REMARK else []
    if answers is None:
        questions = [each for each in comments if _is_answerable(each, visibility)]
    else:
        # Another reviewer may have settled it meanwhile, and this is still an answer.
        questions = [
            each for each in comments if each.id == answers and visibility.answers_questions
        ]
    if questions:
        answer(session, questions[-1], author_id, text)
    else:
        add_remark(session, row.id, author_id, text, kind, layer=layer)


def answer(session: Session, question: Comment, author_id: int, text: str) -> None:
    """Answer a question.

    The person who asked sees it on their first page, and the question no longer waits.
    """
    add_remark(
        session,
        question.sentence_id,
        author_id,
        text,
        reply_to_id=question.id,
        layer=question.layer,
    )
    question.settled = True


def add_remark(
    session: Session,
    sentence_id: int,
    author_id: int,
    text: str,
    kind: CommentKind = CommentKind.REMARK,
    reply_to_id: int | None = None,
    layer: str | None = None,
) -> None:
    """Store a remark on a sentence.

    What already waits for a reviewer is not added again, since a save may be sent twice.

    A reason for skipping is given once, on however many layers the sentence is skipped.
    """
    if not (text := text.strip()):
        raise InputError("the comment is empty")
    if len(text) > LONGEST_REMARK:
        raise InputError(f"a comment holds up to {LONGEST_REMARK:,} characters")
    said = {"sentence_id": sentence_id, "author_id": author_id, "text": text, "kind": kind}
    waiting = select(Comment).filter_by(**said, settled=False)
    if kind is CommentKind.QUESTION:
        waiting = waiting.filter_by(layer=layer)
    if kind is CommentKind.REMARK or session.scalar(waiting) is None:
        session.add(Comment(**said, reply_to_id=reply_to_id, layer=layer))
        session.flush()


def _visible(session: Session, row: StoredSentence, visibility: Visibility) -> list[Comment]:
    """List the comments that a person may see.

    In a batch: their own, the answers to those, and unless it is blind, those from before it.
    """
    said = select(Comment).filter_by(sentence_id=row.id).order_by(Comment.id)
    comments = session.scalars(said).all()
    own = {comment.id for comment in comments if comment.author_id == visibility.author_id}
    return [
        comment
        for comment in comments
        if own & {comment.id, comment.reply_to_id}
        or not (
            visibility.blind or (visibility.batch and comment.created_at >= visibility.batch.cut_at)
        )
    ]


def _is_answerable(comment: Comment, visibility: Visibility) -> bool:
    waits = comment.kind is not CommentKind.REMARK and not comment.settled
    return waits and visibility.answers_questions and comment.author_id != visibility.author_id
