"""Writing an archive. Each table's rows are numbered from 1, in the order of their ids."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import partial
from tempfile import TemporaryFile
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from sqlalchemy import Select, or_, select
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE
from annotator.snapshots.archives.contents import (
    FORMAT,
    MANIFEST,
    TABLES,
    VERSION,
    ArchivedAuthor,
    ArchivedEntry,
    ArchivedTable,
    ArchiveManifest,
)
from annotator.store.tables import Author, Corpus, Document, LexiconEntry
from annotator.store.undo_records import Phase, Rewrite

_BY_NAME = {part.name: part for part in TABLES}
_PIECE_BYTES = 2**16


def archive_of(session: Session, corpus: Corpus) -> Iterator[bytes]:
    with TemporaryFile() as content:
        with ZipFile(content, "w", ZIP_DEFLATED) as zipped:
            rows = {name: _write(zipped, name, lines) for name, lines in _tables(session, corpus)}
            manifest = msgspec.json.encode(ArchiveManifest(FORMAT, VERSION, corpus.name, rows))
            with zipped.open(MANIFEST, "w") as member:
                member.write(msgspec.json.format(manifest))
        content.seek(0)
        yield from iter(partial(content.read, _PIECE_BYTES), b"")


class _Numbers:
    """Numbers the rows for an archive. Only authors that the corpus refers to get a number."""

    def __init__(self) -> None:
        self.ids: dict[str, array[int]] = {}
        self.authors: dict[int, int] = {}

    def __call__(self, table: str, id_: int) -> int | None:
        if table == "authors":
            return self.authors.setdefault(id_, len(self.authors) + 1)
        ids = self.ids[table]
        place = bisect_left(ids, id_)
        return place + 1 if place < len(ids) and ids[place] == id_ else None


def _tables(session: Session, corpus: Corpus) -> Iterator[tuple[str, Iterable[object]]]:
    numbers = _Numbers()
    for part in TABLES:
        yield part.name, _rows(session, corpus, part, numbers)
    authors = ((number, session.get_one(Author, id_)) for id_, number in numbers.authors.items())
    yield "authors", (ArchivedAuthor(number, a.name, a.kind) for number, a in authors)
    entries = session.scalars(select(LexiconEntry).order_by(LexiconEntry.id))
    yield "lexicon_entries", (ArchivedEntry(e.kind, e.name, e.content) for e in entries)


def _rows(
    session: Session, corpus: Corpus, part: ArchivedTable, numbers: _Numbers
) -> Iterator[object]:
    size = 1 if part.name == "release_pieces" else BATCH_SIZE
    query = _owned(part, corpus).order_by(*part.table.primary_key).execution_options(yield_per=size)
    if "id" in part.table.c:
        ids = session.scalars(query.with_only_columns(part.table.c.id))
        numbers.ids[part.name] = array("q", ids)
    names = [str(column.name) for column in part.columns]
    for values in session.execute(query):
        row = dict(zip(names, values, strict=True))
        part.renumber(row, numbers)
        yield {name: value for name, value in row.items() if value is not None}


def _owned(part: ArchivedTable, corpus: Corpus) -> Select[*tuple[Any, ...]]:
    """Select a table's rows of the corpus, with the bin but without unfinished imports.

    A rewrite that was only previewed stays behind.
    """
    query = select(*part.columns)
    if part.owner is None:
        return query.where(Corpus.id == corpus.id)
    owner = _BY_NAME[part.targets[part.owner]]
    owners = _owned(owner, corpus).with_only_columns(owner.table.c.id)
    if part.name == "documents":
        query = query.where(or_(Document.visible, Document.binned_at.is_not(None)))
    if part.name == "rewrites":
        query = query.where(Rewrite.phase != Phase.PREVIEWED)
    return query.where(part.table.c[part.owner].in_(owners))


def _write(zipped: ZipFile, table: str, rows: Iterable[object]) -> int:
    count, encode = 0, msgspec.json.Encoder().encode
    with zipped.open(f"{table}.jsonl", "w", force_zip64=True) as member:
        for row in rows:
            member.write(encode(row) + b"\n")
            count += 1
    return count
