"""The project's own entries, in the database."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from annotator.store.tables import LexiconEntry
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition, from_table, to_table
from parser_backend.problem import InputError

_VERSION = select(func.count(), func.sum(LexiconEntry.id), func.max(LexiconEntry.saved_at))


class OwnEntry(NamedTuple):
    """A stored entry. Its `id` changes with each save, so a stale form can be detected."""

    id: int
    addition: Addition


def own_version(session: Session) -> object:
    """Return a value that changes whenever the entries do."""
    return tuple(session.execute(_VERSION).one())


def own_entries(session: Session, kind: str | None = None) -> list[OwnEntry]:
    query = select(LexiconEntry).where(LexiconEntry.kind.in_([kind] if kind else list(KINDS)))
    rows = sorted(session.scalars(query), key=lambda row: (row.kind, row.name))
    return [OwnEntry(row.id, from_table(row.kind, row.name, row.content)) for row in rows]


def own_entry(session: Session, kind: str, name: str) -> OwnEntry | None:
    query = select(LexiconEntry).filter_by(kind=kind, name=name)
    row = None if "\0" in name else session.scalar(query)
    return OwnEntry(row.id, from_table(kind, name, row.content)) if row else None


def save_entry(session: Session, addition: Addition, replacing: int | None = None) -> None:
    """Store an entry. It overwrites none but the one with the id `replacing`."""
    kind, name = addition.kind, addition.entry.name
    if replacing is not None and not _delete(session, replacing):
        raise InputError(
            "this entry was changed or removed after you opened it, so yours is not saved:"
            " open it in another tab to compare"
        )
    if own_entry(session, kind, name):
        raise InputError(f"the project already has its own `{name}`: edit that one")
    session.add(LexiconEntry(kind=kind, name=name, content=to_table(addition)))
    session.flush()


def put_entries(session: Session, additions: Sequence[Addition]) -> list[str]:
    """Store entries over any of the same name, and return the names of those that differed."""
    replaced = []
    for addition in additions:
        before = own_entry(session, addition.kind, addition.entry.name)
        if before is None:
            save_entry(session, addition)
        elif before.addition != addition:
            save_entry(session, addition, before.id)
            replaced.append(addition.entry.name)
    return replaced


def remove_entry(session: Session, kind: str, name: str) -> None:
    own = own_entry(session, kind, KINDS[kind].spell(name))
    if own is None:
        raise InputError(f"the project has no {KINDS[kind].noun} `{name}` of its own")
    _delete(session, own.id)


def _delete(session: Session, id_: int) -> bool:
    """Delete an entry, and return whether it existed."""
    statement = delete(LexiconEntry).filter_by(id=id_).returning(LexiconEntry.id)
    return session.scalar(statement) is not None
