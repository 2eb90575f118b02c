"""What people say about a sentence: comments, questions, answers, and reasons for skipping."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.tables import Comment, CommentKind, StoredSentence
from annotator.workbench.sight import Sight
from parser_backend.problem import InputError

LONGEST_REMARK = 10_000


@dataclass(frozen=True)
class Remark:
    author: str
    text: str
    time: datetime
    kind: CommentKind


def remarks_on(session: Session, row: StoredSentence, sight: Sight) -> list[Remark]:
    """The blind see their own, and the answers to those."""
    said = select(Comment).filter_by(sentence_id=row.id).order_by(Comment.id)
    comments = session.scalars(said).all()
    own = {comment.id for comment in comments if comment.author_id == sight.author_id}
    return [
        Remark(comment.author.name, comment.text, comment.created_at, comment.kind)
        for comment in comments
        if not sight.blind or own & {comment.id, comment.reply_to_id}
    ]


def add_remark(
    session: Session,
    sentence_id: int,
    author_id: int,
    text: str,
    kind: CommentKind = CommentKind.REMARK,
    reply_to_id: int | None = None,
) -> None:
    """What already waits for a reviewer is not added again, since a save may be sent twice."""
    if not (text := text.strip()):
        raise InputError("the comment is empty")
    if len(text) > LONGEST_REMARK:
        raise InputError(f"a comment holds up to {LONGEST_REMARK:,} characters")
    said = {"sentence_id": sentence_id, "author_id": author_id, "text": text, "kind": kind}
    waiting = select(Comment).filter_by(**said, settled=False)
    if kind is CommentKind.REMARK or session.scalar(waiting) is None:
        session.add(Comment(**said, reply_to_id=reply_to_id))
        session.flush()
