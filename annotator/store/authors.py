"""Who annotates: people here, people named in imported files and archives, and models."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.locks import take_turn
from annotator.store.tables import Author, AuthorKind

DESKTOP_USER = "me"
ANNOTATORS = (AuthorKind.PERSON, AuthorKind.ARCHIVED)
"""Those who worked in this application, here or on another install."""


def find_author(session: Session, name: str, kind: AuthorKind) -> Author | None:
    return session.scalar(select(Author).filter_by(name=name, kind=kind))


def has_several_people(session: Session) -> bool:
    people = select(Author.id).where(Author.kind != AuthorKind.MODEL)
    return session.scalar(people.offset(1).limit(1)) is not None


def ensure_author(session: Session, name: str, kind: AuthorKind) -> Author:
    if author := find_author(session, name, kind):
        return author
    take_turn(session, f"author {name}")
    author = find_author(session, name, kind)
    if author is None:
        author = Author(name=name, kind=kind)
        session.add(author)
        session.flush()
    return author
