"""The documents that a file holds.

Sentences' metadata says where each begins, so that files come back as they came, and an undo
restores documents with the sentences. `StoredSentence.begins` indexes that. Whoever changes the
metadata or the order of sentences calls `index_documents`.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, cast, func, or_, select, union_all, update
from sqlalchemy.orm import Mapped, Session, aliased, mapped_column

from annotator.chunks import BATCH_SIZE, batched
from annotator.store.sql import EitherDatabase
from annotator.store.tables import Document as File
from annotator.store.tables import StoredSentence, Table, owner
from annotator.store.undo_records import StagedChange
from parser_backend.documents import (
    NAMING_KEYS,
    NEW_DOCUMENT,
    DocumentFinder,
    document_fields,
    document_metadata,
    named_document,
)
from parser_backend.sentence import Field

BEGINS_ONE = StoredSentence.begins.is_not(None)


class JoinedDocument(Table):
    """The metadata that a sentence had before its document was joined to the one before."""

    __tablename__ = "joined_documents"

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    fields: Mapped[list[Any]]


@dataclass(frozen=True)
class StoredDocument:
    """The sentences of a file from `start` to before `stop`. `id` is that of the first."""

    id: int
    file_id: int
    file_name: str
    start: int
    stop: int
    given_name: str
    first_key: str
    first_fields: list[Any]

    @property
    def name(self) -> str:
        return name_of(self.given_name, self.start, self.file_name, self.first_key)

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def positions(self) -> range:
        return range(self.start, self.stop)

    @cached_property
    def fields(self) -> list[Field]:
        """What its first sentence says of it, with the mark that begins it."""
        return document_fields(Field(*field) for field in self.first_fields)

    @cached_property
    def metadata(self) -> dict[str, str]:
        return document_metadata(self.first_fields)

    def holds(self, row: StoredSentence) -> bool:
        return row.document_id == self.file_id and row.position in self.positions

    def condition(self) -> ColumnElement[bool]:
        """The condition that a sentence is one of its own."""
        position = StoredSentence.position.between(self.start, self.stop - 1)
        return (StoredSentence.document_id == self.file_id) & position


def name_of(given_name: str, start: int, file_name: str, first_key: str) -> str:
    """A document without an id goes by its file if it is the first, else by its first sentence."""
    return given_name or (first_key if start else file_name)


def document_of(session: Session, row: StoredSentence) -> StoredDocument:
    holder = session.get_one(StoredSentence, row.joined_to_id) if row.joined_to_id else row
    return documents_holding(session, [holder.id])[holder.id]


def positions_of_document(session: Session, row: StoredSentence) -> range:
    """The positions, in the row's file, of the sentences of its document."""
    return document_of(session, row).positions


def documents_holding(session: Session, sentence_ids: Collection[int]) -> dict[int, StoredDocument]:
    """Find each sentence's document. A sentence that was joined to another has none."""
    found: dict[int, StoredDocument] = {}
    for ids in batched(sentence_ids):
        firsts = session.execute(_first_ids().where(StoredSentence.id.in_(ids))).all()
        starts = select(StoredSentence).where(StoredSentence.id.in_({id_ for _, id_ in firsts}))
        documents = {each.id: each for each in load_documents(session, starts)}
        found |= {id_: documents[first] for id_, first in firsts if first}
    return found


def documents_named(session: Session, corpus_id: int, name: str) -> list[StoredDocument]:
    """Find the documents that go by this name, in text order."""
    row, shown = StoredSentence, select(File.id).filter_by(corpus_id=corpus_id, visible=True)
    ids = union_all(
        select(row.id).where(BEGINS_ONE, row.begins == name),
        select(row.id).where(row.key == name),
        select(row.id).where(row.document_id.in_(shown.filter_by(name=name)), row.position == 0),
    )
    # `+ 0`: search by id
    firsts = select(row).where(row.id.in_(ids), BEGINS_ONE, (row.document_id + 0).in_(shown))
    found = load_documents(session, firsts) if name else []
    return sorted((d for d in found if d.name == name), key=lambda d: (d.file_id, d.start))


def load_documents(session: Session, firsts: Select[StoredSentence]) -> list[StoredDocument]:
    """Load the documents that these sentences begin, in the query's order."""
    found = session.execute(firsts.with_only_columns(*_document_columns()))
    return [StoredDocument(*each) for each in found]


# Building these takes longer than running them.


@cache
def _first_ids() -> Select[int, int]:
    return select(StoredSentence.id, _at_start(StoredSentence, "id"))


@cache
def _document_columns() -> tuple[Any, ...]:
    row, file = StoredSentence, aliased(File)
    file_name = select(file.name).where(file.id == row.document_id).correlate(row).scalar_subquery()
    place = (row.id, row.document_id, file_name, row.position, _stop(row))
    return (*place, row.begins, row.key, row.fields)


def within_document(sentence_id: int) -> ColumnElement[bool]:
    """The condition that a sentence is in the same document as this one."""
    asked, row = aliased(StoredSentence), aliased(StoredSentence)
    holder = select(func.coalesce(asked.joined_to_id, asked.id)).where(asked.id == sentence_id)
    file, start, stop = (
        select(column).select_from(row).where(row.id == holder.scalar_subquery()).scalar_subquery()
        for column in (row.document_id, _at_start(row, "position"), _stop(row))
    )
    position = StoredSentence.position
    return (StoredSentence.document_id == file) & (position >= start) & (position < stop)


def _at_start(row: Any, column: str) -> ColumnElement[Any]:
    """A column of the first sentence of the row's document."""
    first = aliased(StoredSentence)
    return (
        select(getattr(first, column))
        .where(first.document_id == row.document_id, first.begins.is_not(None))
        .where(first.position <= row.position)
        .order_by(first.position.desc())
        .limit(1)
        .correlate(row)
        .scalar_subquery()
    )


def _stop(row: Any) -> ColumnElement[Any]:
    following, file = aliased(StoredSentence), aliased(File)
    later = (
        select(following.position)
        .where(following.document_id == row.document_id, following.begins.is_not(None))
        .where(following.position > row.position)
        .order_by(following.position)
        .limit(1)
    )
    size = select(file.size).where(file.id == row.document_id)
    return func.coalesce(*(each.correlate(row).scalar_subquery() for each in (later, size)))


# Keeping the index.


def finder_at(session: Session, file_id: int, position: int) -> DocumentFinder:
    """A finder that goes on from the sentences before this position."""

    def earlier_name() -> str:
        earlier = select(StoredSentence.fields).filter_by(document_id=file_id)
        earlier = earlier.where(StoredSentence.position < position, _may_have(NAMING_KEYS))
        backwards = earlier.order_by(StoredSentence.position.desc())
        with session.scalars(backwards.execution_options(yield_per=10)) as found:
            return next(filter(None, map(named_document, found)), "")

    return DocumentFinder(earlier_name) if position else DocumentFinder()


def index_documents(
    session: Session, file_id: int, start: int = 0, stop: int | None = None
) -> None:
    """Find again which of the file's sentences begin documents, from `start` to before `stop`."""
    session.flush()
    row, finder = StoredSentence, finder_at(session, file_id, start)
    may_begin = or_(BEGINS_ONE, row.position == 0, _may_have({NEW_DOCUMENT, *NAMING_KEYS}))
    rows = select(row.id, row.begins, row.fields).filter_by(document_id=file_id)
    rows = rows.where(row.position >= start, may_begin).order_by(row.position)
    rows = rows if stop is None else rows.where(row.position < stop)
    changes = [
        {"id": id_, "begins": found}
        for id_, begins, fields in session.execute(rows.execution_options(yield_per=BATCH_SIZE))
        if (found := finder.begun_by(fields)) != begins
    ]
    for batch in batched(changes):
        session.execute(update(row), batch)
    starts = select(func.count()).where(row.document_id == file_id, BEGINS_ONE, row.position >= 0)
    counted = update(File).filter_by(id=file_id).values(document_count=session.scalar(starts))
    session.execute(counted.values(edition=File.edition + 1))


def note_change(session: Session, file_id: int, new_documents: int = 0) -> None:
    """Raise the file's edition, for a change that moves no document's start."""
    counted = update(File).filter_by(id=file_id).values(edition=File.edition + 1)
    session.execute(counted.values(document_count=File.document_count + new_documents))


def _may_have(keys: Iterable[str]) -> ColumnElement[bool]:
    """Rule out most other sentences without decoding their metadata."""
    text = cast(StoredSentence.fields, Text)
    patterns = [f'%["{key}%' for key in sorted(keys)]
    # SQLite's LIKE ignores case, and our `lower` is slow there.
    return or_(*(EitherDatabase(text.like(each), text.ilike(each)) for each in patterns))


def index_staged(session: Session, hidden_id: int) -> None:
    """Index the files whose sentences have just been given the columns of these hidden copies."""
    changed = (
        select(StoredSentence.document_id, func.min(StoredSentence.position))
        .join(StagedChange, StagedChange.sentence_id == StoredSentence.id)
        .where(StagedChange.document_id == hidden_id, StagedChange.rewrites)
    )
    for file_id, start in session.execute(changed.group_by(StoredSentence.document_id)).all():
        index_documents(session, file_id, start or 0)
