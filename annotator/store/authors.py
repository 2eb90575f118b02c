"""Who annotates: people here, people named in imported files and archives, and models."""

from collections.abc import Container, Iterable
from itertools import chain, count

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.locks import take_turn
from annotator.store.tables import Author, AuthorKind

DESKTOP_USER = "me"
SOURCE_NAMES = ("all", "best", "final", "parser")
"""Exports and searches take these in place of an author's name."""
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


def distinct_name(
    session: Session, kind: AuthorKind, wanted: Iterable[str], taken: Container[str] = ()
) -> str:
    """The first name that is not `taken`, nor that of an author of another kind.

    The last is numbered if need be. So a name in an export or a table is always one author's.
    """
    *others, last = wanted
    for name in chain(others, [last], (f"{last} {number}" for number in count(2))):
        if name != DESKTOP_USER and name not in SOURCE_NAMES and name not in taken:
            namesake = select(Author.id).where(Author.name == name, Author.kind != kind)
            if session.scalar(namesake.limit(1)) is None:
                break
    return name


def free_name(session: Session, name: str) -> None:
    """Make a name available to a new account, by renaming an imported author who has it."""
    for kind in (AuthorKind.ARCHIVED, AuthorKind.IMPORTED):
        if author := find_author(session, name, kind):
            taken = set(session.scalars(select(Author.name).filter_by(kind=kind)))
            author.name = distinct_name(session, kind, [f"{name} ({kind})"], taken)
            session.flush()
