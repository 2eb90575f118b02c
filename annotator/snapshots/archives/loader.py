"""From an archive to a new corpus, which is filled in short transactions and then shown."""

import hashlib
from array import array
from bisect import bisect_left
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import msgspec
import sqlalchemy as sa
from sqlalchemy import func, select, update
from sqlalchemy.exc import DataError, IntegrityError
from sqlalchemy.orm import Session, joinedload

from annotator.chunks import batched
from annotator.corpus.corpora import CorpusSettings, apply_settings, find_corpus
from annotator.corpus.imports.importer import ARCHIVE_LOCK, discard_abandoned
from annotator.corpus.imports.plan import check_author_name
from annotator.corpus.lexicons.own_entries import own_entry, save_entry
from annotator.plurals import count_of
from annotator.snapshots.archives.contents import (
    TABLES,
    ArchivedAuthor,
    ArchivedEntry,
    ArchivedTable,
)
from annotator.snapshots.archives.reader import (
    Archive,
    Row,
    located,
    naming_damage,
    row_reader,
    unpacked_size,
)
from annotator.snapshots.releases.comparison import ReleasedSentence
from annotator.snapshots.releases.records import path_of
from annotator.snapshots.releases.storage import bytes_of, facts_of, lines_of, member_of, opened
from annotator.store.authors import (
    ANNOTATORS,
    DESKTOP_USER,
    distinct_name,
    ensure_author,
    find_author,
)
from annotator.store.batches import Batch
from annotator.store.chunked_writes import ChunkedWriter, discard_corpus
from annotator.store.documents import index_documents
from annotator.store.engine import Store
from annotator.store.models import bundled_names, chosen_model, find_model
from annotator.store.people import has_accounts
from annotator.store.releases import Release
from annotator.store.sentences import unpack_tokenisation
from annotator.store.sql import reserve_ids
from annotator.store.status import Versions, load_versions, unmarked_ruling
from annotator.store.status_cache import put_statuses, refresh_doubts
from annotator.store.tables import (
    Author,
    AuthorKind,
    Corpus,
    Document,
    Revision,
    State,
    StoredSentence,
    now,
)
from annotator.store.undo_records import Rewrite, RewriteChange
from parser_backend.layers import get_layer
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import from_table
from parser_backend.problem import InputError, unknown_name
from parser_backend.query.parser import read_pattern
from parser_backend.query.scanner import UnsupportedError

# Checks across an archive's tables, once its rows are in.


def _check_releases(session: Session, archive: Archive, ids: Sequence[int]) -> None:
    for number, id_ in enumerate(ids, 1):
        release = session.get_one(Release, id_)
        with located(archive, "releases", number), naming_damage(f"the release `{release.name}`"):
            _check_release(session, archive, release)


def _check_rewrites(session: Session, archive: Archive, ids: Mapping[str, Sequence[int]]) -> None:
    """Check that each change refers to annotations of its own sentence and layer."""
    for number, id_ in enumerate(ids["rewrites"], 1):
        rewrite = session.get_one(Rewrite, id_)
        with located(archive, "rewrites", number):
            try:
                pattern = read_pattern(rewrite.rule, rewrite.layer)
            except UnsupportedError:
                continue  # It is shown and undone from its stored revisions.
            if pattern is None or pattern.changed_layer is None:
                raise InputError("this rule has no commands")
        for change in session.scalars(select(RewriteChange).filter_by(rewrite_id=id_)):
            line = bisect_left(ids["rewrite_changes"], change.id) + 1
            with located(archive, "rewrite_changes", line):
                _check_change(session, change, pattern.changed_layer)


def _check_change(session: Session, change: RewriteChange, layer: str) -> None:
    results = [change.revision_id] if change.revision_id else []
    for id_ in (change.bases.get(layer, 0), *results):
        revision = session.get(Revision, id_)
        if not revision or (revision.sentence_id, revision.layer) != (change.sentence_id, layer):
            raise InputError(f"this does not lead to its sentence's `{layer}` annotation")


def _check_readable(revision: Revision) -> None:
    if revision.state in (State.DONE, State.PREDICTED) and not revision.conflict:
        is_due = revision.value is not None or revision.state is State.DONE
        if is_due and not _is_readable(revision):
            raise InputError(f"this `{revision.layer}` annotation cannot be read over its tokens")


def _is_readable(revision: Revision) -> bool:
    """Whether a revision's text can be read. `value_of` would trust it without a check."""
    if revision.value is None:
        return False
    sentence = unpack_tokenisation(revision.tokenisation)
    return get_layer(revision.layer).read(revision.value, sentence).value is not None


def _check_release(session: Session, archive: Archive, release: Release) -> None:
    facts = facts_of(release)
    if _measure(bytes_of(session, release)) != (release.digest, facts.size):
        raise InputError(f"the bytes of the release `{release.name}` do not match its checksum")
    with opened(session, release) as zipped:
        archive.spend(unpacked_size(zipped, release.name))
        paths = [name.partition("/")[2] for name in zipped.namelist()]
        splits = set(map(path_of, facts.sentences))
        if paths != [file.path for file in facts.files] or not splits or not splits <= set(paths):
            raise InputError(f"the release `{release.name}` has other files than it lists")
        for file in facts.files:
            with member_of(zipped, file.path) as member:
                if _measure(member) != (file.sha256, file.size):
                    raise InputError(f"{file.path} does not match its checksum")
    for line in lines_of(session, release, list(facts.sentences)):
        msgspec.json.decode(line, type=ReleasedSentence)


def _measure(pieces: Iterable[bytes]) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    for piece in pieces:
        digest.update(piece)
        size += len(piece)
    return digest.hexdigest(), size


# Once an archive's rows are in: what is derived from them, or differs on this install.


_INDEXED_AT_ONCE = 10_000


def _derive(
    writer: ChunkedWriter, archive: Archive, ids: Mapping[str, Sequence[int]]
) -> Iterator[int]:
    """Fill the caches and the files' sizes and documents, yielding each batch's size."""
    for batch in writer.batches(ids["sentences"]):
        with writer.store.reading() as session:
            corpus = session.get_one(Corpus, ids["corpora"][0])
            own = select(Revision).where(Revision.sentence_id.in_(batch))
            revisions = session.scalars(own.options(joinedload(Revision.tokenisation))).all()
            for revision in revisions:
                with located(archive, "revisions", bisect_left(ids["revisions"], revision.id) + 1):
                    _check_readable(revision)
            versions = load_versions(session, batch)
            rulings = _mark_rulings(versions.values()) if archive.manifest.version < 2 else []
            statuses = {key: history.status() for key, history in versions.items()}
        with writer.writing(staged=True) as session:
            session.execute(update(Revision).where(Revision.id.in_(rulings)).values(ruling=True))
            put_statuses(session, statuses)
            sentences = select(StoredSentence).where(StoredSentence.id.in_(batch))
            for layer in {r.layer for r in revisions if r.state is State.PREDICTED}:
                refresh_doubts(session, sentences, layer, chosen_model(corpus, layer))
        yield len(batch)
    all_sizes: list[tuple[int, int]] = []
    for batch in writer.batches(ids["documents"]):
        counts = select(StoredSentence.document_id, func.count(StoredSentence.position))
        counts = counts.where(StoredSentence.document_id.in_(batch))
        with writer.store.reading() as session:
            sizes = session.execute(counts.group_by(StoredSentence.document_id)).all()
        all_sizes += ((id_, size) for id_, size in sizes)
        with writer.writing(staged=True) as session:
            for id_, size in sizes:
                session.execute(update(Document).filter_by(id=id_).values(size=size))
    for id_, size in all_sizes:
        for start in range(0, size, _INDEXED_AT_ONCE):
            with writer.writing(staged=True) as session:
                index_documents(session, id_, start, start + _INDEXED_AT_ONCE)


def _mark_rulings(histories: Iterable[Versions]) -> list[int]:
    found = filter(None, map(unmarked_ruling, histories))
    rulings = [ruling for ruling in found if ruling.author.kind in ANNOTATORS]
    for ruling in rulings:
        ruling.ruling = True
    return [ruling.id for ruling in rulings]


def _free_batches(session: Session, corpus: Corpus) -> int:
    """Free the unfinished batches, whose holders cannot log in here, and count them."""
    held = select(Batch).filter_by(corpus_id=corpus.id, finished_at=None).where(Batch.holder.has())
    batches = session.scalars(held).all()
    for batch in batches:
        batch.holder_id = None
    return len(batches)


Named = TypeVar("Named", ArchivedAuthor, ArchivedEntry)

_COUNTED = {"file": "documents"} | {
    n: f"{n}s" for n in ("sentence", "revision", "comment", "release")
}
"""The table of each thing."""


@dataclass
class LoadedArchive:
    """The progress and the outcome of loading an archive."""

    name: str
    share: float = 0.0
    corpus_id: int | None = None
    remarks: list[str] = field(default_factory=list)


def describe_contents(archive: Archive) -> str:
    return ", ".join(count_of(archive.count(table), noun) for noun, table in _COUNTED.items())


def load_archive(
    store: Store, archive: Archive, name: str, author: str | None = None
) -> Generator[LoadedArchive, None, None]:
    """Load an archive as a new corpus, yielding progress. Stopping early keeps nothing.

    `author` is who its desktop user was: an account here, or anybody else.
    """
    if author is not None:
        check_author_name(author)
    loaded = LoadedArchive(name)
    with store.reading() as session:
        _check_unused(session, name)
    discard_abandoned(store)
    with store.holding(ARCHIVE_LOCK):
        loader = _Loader(ChunkedWriter(store), archive, loaded, author)
        total = sum(archive.manifest.rows.values())
        try:
            for rows in loader.load():
                loaded.share += rows / total / 2
                yield loaded
            for sentences in _derive(loader.writer, archive, loader.ids):
                loaded.share += sentences / archive.count("sentences") / 2
                yield loaded
            with store.reading() as session:
                _check_releases(session, archive, loader.ids["releases"])
                _check_rewrites(session, archive, loader.ids)
            with loader.writer.writing() as session:
                loader.show(session)
        except BaseException:
            loader.discard()
            raise
    loaded.corpus_id, loaded.share = loader.ids["corpora"][0], 1.0
    yield loaded


def _check_unused(session: Session, name: str) -> None:
    if find_corpus(session, name):
        advice = "an archive makes a new one, so choose another name"
        raise InputError(f"there is already a corpus called `{name}`: {advice}")


@dataclass
class _Loader:
    """Inserts an archive's rows. `ids` has each table's new ids, in the order of its rows."""

    writer: ChunkedWriter
    archive: Archive
    loaded: LoadedArchive
    desktop_user: str | None
    ids: dict[str, "array[int]"] = field(default_factory=dict)
    _new_author_ids: list[int] = field(default_factory=list)
    _corpus_id: int | None = None

    def load(self) -> Iterator[int]:
        """Insert all rows, yielding the size of each batch."""
        self.ids["authors"], taken = array("q"), set[tuple[str, AuthorKind]]()
        for authors in self.writer.batches(self._authors()):
            with self.writer.writing(staged=True) as session:
                self.ids["authors"].extend(self._author(session, each, taken) for each in authors)
        for part in TABLES:
            self.ids[part.name] = array("q")
            yield from self._table(part)

    def show(self, session: Session) -> None:
        _check_unused(session, self.loaded.name)
        corpus, remarks = session.get_one(Corpus, self._corpus_id), self.loaded.remarks
        corpus.name, corpus.binned_at, corpus.loading = self.loaded.name, None, False
        documents = sa.update(Document).filter_by(corpus_id=corpus.id, binned_at=None)
        session.execute(documents.values(visible=True))
        self._lexicon_entries(session)
        if freed := _free_batches(session, corpus):
            batches = count_of(freed, "unfinished batch", "unfinished batches")
            remarks.append(f"Accounts do not come with an archive, so it frees {batches}.")
        wanted = {*corpus.models.values(), *corpus.compared} - {*bundled_names()}
        remarks += (
            f"The model `{model}` is not installed here. Its predictions are kept."
            for model in sorted(wanted)
            if not find_model(session, model)
        )

    def discard(self) -> None:
        if self._corpus_id is not None:
            discard_corpus(self.writer.store, self._corpus_id)
        for id_ in self._new_author_ids:
            # Someone may have used the name meanwhile.
            with suppress(IntegrityError), self.writer.writing() as session:
                session.execute(sa.delete(Author).filter_by(id=id_))

    def _table(self, part: ArchivedTable) -> Iterator[int]:
        postponed: list[tuple[int, Row]] = []
        rows = self._rows(part)
        for batch in (
            batched(rows, 1) if part.name == "release_pieces" else self.writer.batches(rows)
        ):
            with self.writer.writing(staged=True) as session:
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
        for batch in self.writer.batches(postponed):
            with self.writer.writing(staged=True) as session:
                for number, later in batch:
                    row = dict.fromkeys(part.targets) | later | {"id": number}
                    with located(self.archive, part.name, number):
                        part.renumber(row, self._new_id)
                    own = sa.update(part.table).filter_by(id=row["id"])
                    session.execute(own.values({column: row[column] for column in later}))

    def _rows(self, part: ArchivedTable) -> Iterator[tuple[int, Row]]:
        read = row_reader(part)
        for number, line in self.archive.lines(part.name):
            with located(self.archive, part.name, number):
                row = read(line)
                _check_number(row.get("id", number), number)
            yield number, row

    def _hide(self, session: Session, row: Row) -> None:
        """Check the corpus's settings, and hide it under an impossible name while it loads."""
        corpus, settings = Corpus(), (row["language"], row["token_style"], row["layers"])
        apply_settings(session, corpus, CorpusSettings(self.loaded.name, *settings))
        self.loaded.name = corpus.name
        row |= {"name": f"{corpus.name}\n{row['id']}", "binned_at": now(), "loading": True}

    def _new_id(self, table: str, number: int) -> int:
        if not 0 < number <= len(self.ids[table]):
            raise InputError(f"this refers to row {number} of {table}, and there is none")
        return self.ids[table][number - 1]

    def _insert(
        self, session: Session, part: ArchivedTable, batch: Sequence[tuple[int, Row]]
    ) -> None:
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
        """Find or make an archived author. Only the desktop user can become a person here."""
        kind: AuthorKind = AuthorKind.ARCHIVED if author.kind is AuthorKind.PERSON else author.kind
        name, wanted = author.name, [author.name, f"{author.name} ({kind})"]
        if _is_desktop_user(author):
            name = self.desktop_user or DESKTOP_USER
            wanted = [name, f"{name} ({self.loaded.name})"]
            is_here = find_author(session, name, AuthorKind.PERSON)
            if is_here or (name == DESKTOP_USER and not has_accounts(session)):
                kind = AuthorKind.PERSON
        if kind not in (AuthorKind.MODEL, AuthorKind.PERSON):
            name = distinct_name(session, kind, wanted, {n for n, k in taken if k is kind})
            if name != (self.desktop_user if _is_desktop_user(author) else author.name):
                self.loaded.remarks.append(f"Its author `{author.name}` is `{name}` here.")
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
                    self.loaded.remarks.append(remark)


def _is_desktop_user(author: ArchivedAuthor) -> bool:
    return (author.name, author.kind) == (DESKTOP_USER, AuthorKind.PERSON)


def _references_ahead(part: ArchivedTable, number: int, row: Row) -> dict[str, Any]:
    """Take out and return a row's references to later rows, to be filled in afterwards."""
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
