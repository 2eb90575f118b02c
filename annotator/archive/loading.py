"""From an archive to a new corpus, which is filled in short transactions and then shown."""

from array import array
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import msgspec
import sqlalchemy as sa
from sqlalchemy.exc import DataError, IntegrityError
from sqlalchemy.orm import Session

from annotator.archive.checking import check_releases, check_rewrites
from annotator.archive.contents import PARTS, ArchivedAuthor, ArchivedEntry, Part
from annotator.archive.finishing import derive, free_batches
from annotator.archive.reading import Archive
from annotator.archive.rows import Row, located, row_reader
from annotator.batching import batched
from annotator.corpus.corpora import configure, find_corpus
from annotator.corpus.import_plan import check_author_name
from annotator.corpus.importing import ARCHIVE_LOCK, discard_abandoned
from annotator.counting import count_of
from annotator.lexicons.own import own_entry, save_entry
from annotator.store.authors import DESKTOP_USER, distinct_name, ensure_author, find_author
from annotator.store.discarding import discard_corpus
from annotator.store.engine import Store
from annotator.store.models import bundled_name, find_model
from annotator.store.people import has_accounts
from annotator.store.sequences import reserve_ids
from annotator.store.tables import Author, AuthorKind, Corpus, Document, now
from annotator.store.turns import Turns
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.tables import from_table
from parser_backend.problem import InputError, unknown_name

Named = TypeVar("Named", ArchivedAuthor, ArchivedEntry)

_COUNTED = ("document", "sentence", "revision", "comment", "release")


@dataclass
class Arrival:
    """`share` is how much of the work is done."""

    name: str
    share: float = 0.0
    corpus_id: int | None = None
    remarks: list[str] = field(default_factory=list)


def describe_contents(archive: Archive) -> str:
    return ", ".join(count_of(archive.count(f"{noun}s"), noun) for noun in _COUNTED)


def load_archive(
    store: Store, archive: Archive, name: str, author: str | None = None
) -> Generator[Arrival, None, None]:
    """Yields after each batch. Nothing is kept unless it is run to the end.

    `author` is who its desktop user was: an account here, or anybody else.
    """
    if author is not None:
        check_author_name(author)
    arrival = Arrival(name)
    with store.reading() as session:
        _check_unused(session, name)
    discard_abandoned(store)
    with store.holding(ARCHIVE_LOCK):
        loader = _Loader(Turns(store), archive, arrival, author)
        total = sum(archive.manifest.rows.values())
        try:
            for rows in loader.load():
                arrival.share += rows / total / 2
                yield arrival
            for sentences in derive(loader.turns, archive, loader.ids):
                arrival.share += sentences / archive.count("sentences") / 2
                yield arrival
            with store.reading() as session:
                check_releases(session, archive, loader.ids["releases"])
                check_rewrites(session, archive, loader.ids)
            with loader.turns.writing() as session:
                loader.show(session)
        except BaseException:
            loader.discard()
            raise
    arrival.corpus_id, arrival.share = loader.ids["corpora"][0], 1.0
    yield arrival


def _check_unused(session: Session, name: str) -> None:
    if find_corpus(session, name):
        advice = "an archive makes a new one, so choose another name"
        raise InputError(f"there is already a corpus called `{name}`: {advice}")


@dataclass
class _Loader:
    """`ids` has each table's new ids, in the order of the archive's rows."""

    turns: Turns
    archive: Archive
    arrival: Arrival
    desktop_user: str | None
    ids: dict[str, "array[int]"] = field(default_factory=dict)
    _new_author_ids: list[int] = field(default_factory=list)
    _corpus_id: int | None = None

    def load(self) -> Iterator[int]:
        """Yields the size of each batch."""
        self.ids["authors"], taken = array("q"), set[tuple[str, AuthorKind]]()
        for authors in self.turns.batches(self._authors()):
            with self.turns.writing(staged=True) as session:
                self.ids["authors"].extend(self._author(session, each, taken) for each in authors)
        for part in PARTS:
            self.ids[part.name] = array("q")
            yield from self._table(part)

    def show(self, session: Session) -> None:
        _check_unused(session, self.arrival.name)
        corpus, remarks = session.get_one(Corpus, self._corpus_id), self.arrival.remarks
        corpus.name, corpus.binned_at, corpus.loading = self.arrival.name, None, False
        documents = sa.update(Document).filter_by(corpus_id=corpus.id, binned_at=None)
        session.execute(documents.values(visible=True))
        self._lexicon_entries(session)
        if freed := free_batches(session, corpus):
            batches = count_of(freed, "unfinished batch", "unfinished batches")
            remarks.append(f"Accounts do not come with an archive, so it frees {batches}.")
        wanted = {*corpus.models.values(), *corpus.compared} - {bundled_name()}
        remarks += (
            f"The model `{model}` is not installed here. Its predictions are kept."
            for model in sorted(wanted)
            if not find_model(session, model)
        )

    def discard(self) -> None:
        if self._corpus_id is not None:
            discard_corpus(self.turns.store, self._corpus_id)
        for id_ in self._new_author_ids:
            # Someone may have used the name meanwhile.
            with suppress(IntegrityError), self.turns.writing() as session:
                session.execute(sa.delete(Author).filter_by(id=id_))

    def _table(self, part: Part) -> Iterator[int]:
        postponed: list[tuple[int, Row]] = []
        rows = self._rows(part)
        for batch in (
            batched(rows, 1) if part.name == "release_pieces" else self.turns.batches(rows)
        ):
            with self.turns.writing(staged=True) as session:
                if "id" in part.table.c:
                    self.ids[part.name].extend(reserve_ids(session, part.table, len(batch)))
                for number, row in batch:
                    if later := _references_ahead(part, number, row):
                        postponed.append((number, later))
                    with located(self.archive, part.name, number):
                        part.renumber(row, self._new_id)
                        if part.name == "corpora":
                            self._hide(session, row)
                self._insert(session, part, batch)
            if part.name == "corpora":
                self._corpus_id = self.ids["corpora"][0]
            yield len(batch)
        for batch in self.turns.batches(postponed):
            with self.turns.writing(staged=True) as session:
                for number, later in batch:
                    row = dict.fromkeys(part.targets) | later | {"id": number}
                    with located(self.archive, part.name, number):
                        part.renumber(row, self._new_id)
                    own = sa.update(part.table).filter_by(id=row["id"])
                    session.execute(own.values({column: row[column] for column in later}))

    def _rows(self, part: Part) -> Iterator[tuple[int, Row]]:
        read = row_reader(part)
        for number, line in self.archive.lines(part.name):
            with located(self.archive, part.name, number):
                row = read(line)
                _check_number(row.get("id", number), number)
            yield number, row

    def _hide(self, session: Session, row: Row) -> None:
        """No other name can have a line break."""
        corpus, settings = Corpus(), (row["language"], row["token_style"], row["layers"])
        configure(session, corpus, self.arrival.name, *settings)
        self.arrival.name = corpus.name
        row |= {"name": f"{corpus.name}\n{row['id']}", "binned_at": now(), "loading": True}

    def _new_id(self, table: str, number: int) -> int:
        if not 0 < number <= len(self.ids[table]):
            raise InputError(f"this refers to row {number} of {table}, and there is none")
        return self.ids[table][number - 1]

    def _insert(self, session: Session, part: Part, batch: Sequence[tuple[int, Row]]) -> None:
        try:
            with session.begin_nested():
                session.connection().execute(sa.insert(part.table), [row for _, row in batch])
        except (IntegrityError, DataError) as error:
            # One at a time, to find the line.
            for one in batch if len(batch) > 1 else ():
                self._insert(session, part, [one])
            cause = str(error.orig).partition("\n")[0]
            place = self.archive.place(part.name, batch[0][0])
            raise InputError(f"{place}: the database refuses this row: {cause}") from error

    def _authors(self) -> Iterator[ArchivedAuthor]:
        has_desktop_user = False
        for number, line in self.archive.lines("authors"):
            with located(self.archive, "authors", number):
                author = _decode(line, ArchivedAuthor)
                _check_number(author.id, number)
            has_desktop_user |= _is_desktop_user(author)
            yield author
        if self.desktop_user is not None and not has_desktop_user:
            raise InputError(f"{self.archive.name} names its own authors: give no other")

    def _author(
        self, session: Session, author: ArchivedAuthor, taken: set[tuple[str, AuthorKind]]
    ) -> int:
        """Its people are nobody here, whatever their names, but for one who worked alone."""
        kind: AuthorKind = AuthorKind.ARCHIVED if author.kind is AuthorKind.PERSON else author.kind
        name, wanted = author.name, [author.name, f"{author.name} ({kind})"]
        if _is_desktop_user(author):
            name = self.desktop_user or DESKTOP_USER
            wanted = [name, f"{name} ({self.arrival.name})"]
            is_here = find_author(session, name, AuthorKind.PERSON)
            if is_here or (name == DESKTOP_USER and not has_accounts(session)):
                kind = AuthorKind.PERSON
        if kind not in (AuthorKind.MODEL, AuthorKind.PERSON):
            name = distinct_name(session, kind, wanted, {n for n, k in taken if k is kind})
            if name != (self.desktop_user if _is_desktop_user(author) else author.name):
                self.arrival.remarks.append(f"Its author `{author.name}` is `{name}` here.")
        taken.add((name, kind))
        if found := find_author(session, name, kind):
            return found.id
        self._new_author_ids.append(ensure_author(session, name, kind).id)
        return self._new_author_ids[-1]

    def _lexicon_entries(self, session: Session) -> None:
        for number, line in self.archive.lines("lexicon_entries"):
            with located(self.archive, "lexicon_entries", number):
                entry = _decode(line, ArchivedEntry)
                if entry.kind not in KINDS:
                    raise unknown_name("lexicon", entry.kind, KINDS)
                addition = from_table(entry.kind, entry.name, entry.content)
                if (own := own_entry(session, entry.kind, addition.entry.name)) is None:
                    save_entry(session, addition)
                elif own.addition != addition:
                    remark = f"This install's own `{entry.name}` differs, and is kept as it is."
                    self.arrival.remarks.append(remark)


def _is_desktop_user(author: ArchivedAuthor) -> bool:
    return (author.name, author.kind) == (DESKTOP_USER, AuthorKind.PERSON)


def _references_ahead(part: Part, number: int, row: Row) -> dict[str, Any]:
    """Takes them out of the row. A sentence may have been joined to one that comes later."""
    later = {}
    for column in (name for name, table in part.targets.items() if table == part.name):
        held = row[column]
        if held and (max(held) if isinstance(held, list) else held) > number:
            later[column], row[column] = held, None
    return later


def _decode(line: bytes, kind: type[Named]) -> Named:
    found = msgspec.json.decode(line, type=kind)
    if "\0" in found.name:
        raise InputError("a name cannot hold a null character")
    return found


def _check_number(id_: int, line: int) -> None:
    if id_ != line:
        raise InputError(f"`id` must be the number of its line, and is {id_}")
