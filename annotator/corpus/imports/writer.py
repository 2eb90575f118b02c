"""Changing any number of sentences in short transactions, and showing it all in one step.

Each change is first written to a hidden copy of its sentence. A few statements then move it over.
Until then no reader can see it, and whoever is killed leaves only a hidden document.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session, aliased, undefer

from annotator.chunks import batched
from annotator.corpus.retokenising import Carrier
from annotator.store.chunked_writes import ChunkedWriter, discard_document
from annotator.store.conventions import conventions_of
from annotator.store.documents import index_staged
from annotator.store.models import chosen_model
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import pack_tokenisation
from annotator.store.sql import insert_rows, reserve_ids
from annotator.store.status import Versions, load_versions, versions_on
from annotator.store.status_cache import put_statuses, refresh_doubts
from annotator.store.tables import (
    CachedStatus,
    Corpus,
    Document,
    Revision,
    State,
    StoredSentence,
    Table,
    Tokenisation,
)
from annotator.store.undo_records import EarlierSentence, StagedChange, StagedUndo
from parser_backend.layers import get_layer
from parser_backend.retokenising import Retokenisation

COLUMNS = ("tokenisation_id", "key", "key_given", "fields", "origin", "flagged", "imported_digest")
"""Those of a sentence that a change may set."""

_SPREAD = 1_000_003

Loaded = tuple[StoredSentence, Mapping[str, Versions]]


@dataclass
class SentenceChange:
    """What is to become of a sentence, whose `versions` are by layer.

    A `retokenisation` gives it new tokens, unless `columns` names stored ones. The `carried` work
    follows to them, and then come the `entries`. `undone` are ids of revisions. With
    `supersedes_all`, the entries replace everyone's finished work, even a ruling.
    """

    row: StoredSentence
    versions: Mapping[str, Versions]
    columns: dict[str, Any] = field(default_factory=dict)
    retokenisation: Retokenisation | None = None
    carried: dict[str, Versions] = field(default_factory=dict)
    entries: list[RevisionEntry] = field(default_factory=list)
    undone: set[int] = field(default_factory=set)
    supersedes_all: bool = False

    @property
    def rewrites(self) -> bool:
        return bool(self.columns or self.retokenisation)

    def __bool__(self) -> bool:
        return self.rewrites or bool(self.entries or self.undone)


def load_sentences(session: Session, ids: Sequence[int]) -> dict[int, Loaded]:
    rows = sa.select(StoredSentence).where(StoredSentence.id.in_(ids))
    by_sentence: defaultdict[int, dict[str, Versions]] = defaultdict(dict)
    for (id_, layer), versions in load_versions(session, ids).items():
        by_sentence[id_][layer] = versions
    found = session.scalars(rows.options(undefer(StoredSentence.stages)))
    return {row.id: (row, by_sentence[row.id]) for row in found}


class StagedWriter:
    """Writes changes to hidden copies of sentences, and then shows them all at once.

    `prepare` gives the changes to some sentences. It is asked again for any that move on.

    New revisions, and the sentences' earlier columns, are noted under `import_id`.
    """

    def __init__(
        self,
        chunks: ChunkedWriter,
        corpus_id: int,
        prepare: Callable[[Session, Sequence[int]], Iterable[SentenceChange]],
        import_id: int | None = None,
    ) -> None:
        self._chunks, self._corpus_id, self._prepare = chunks, corpus_id, prepare
        self._import_id = import_id
        self._document_id: int | None = None
        self._predicted: set[str] = set()
        self.retokenised_documents: set[int] = set()

    @property
    def is_empty(self) -> bool:
        return self._document_id is None

    def stage(self, sentence_ids: Iterable[int]) -> Iterator[int]:
        """Write the changes to hidden copies, yielding the size of each batch."""
        for ids in self._chunks.batches(sentence_ids):
            self._stage_batch(ids)
            yield len(ids)
        # The parser may have been at work on many. Few are then left for the last transaction.
        with self._chunks.store.reading() as session:
            stale = self._stale(session)
        for ids in self._chunks.batches(stale):
            self._stage_batch(ids, again=True)

    def show(self, session: Session) -> None:
        if self._document_id is None:
            return
        if session.get_bind().dialect.name != "sqlite":
            staged = StoredSentence.id.in_(self._staged(StagedChange.sentence_id))
            locks = sa.select(StoredSentence.id).where(staged).order_by(StoredSentence.id)
            session.execute(locks.with_for_update())
        for ids in batched(self._stale(session)):
            self._unstage(session, ids)
            self._write(session, list(filter(None, self._prepare(session, ids))))
        session.flush()
        for statement in self._statements():
            session.connection().execute(statement)
        index_staged(session, self._document_id)

    def finish(self) -> None:
        """Refresh the parser's doubts after `show`. They only order the list, so they can wait."""
        if self._predicted:
            with self._chunks.store.reading() as session:
                ids = session.scalars(self._staged(StagedChange.sentence_id)).all()
            for batch in self._chunks.batches(ids):
                with self._chunks.writing() as session:
                    corpus = session.get_one(Corpus, self._corpus_id)
                    rows = sa.select(StoredSentence).where(StoredSentence.id.in_(batch))
                    for layer in self._predicted:
                        refresh_doubts(session, rows, layer, chosen_model(corpus, layer))

    def close(self) -> None:
        if self._document_id is not None:
            discard_document(self._chunks.store, self._document_id)

    def _stage_batch(self, ids: Sequence[int], *, again: bool = False) -> None:
        with self._chunks.store.reading() as reading:
            changes = list(filter(None, self._prepare(reading, ids)))
            if changes or again:
                with self._chunks.writing(staged=True) as session:
                    self._unstage(session, ids if again else ())
                    self._write(session, changes)

    def _staged(self, column: Any) -> sa.Select[int]:
        return sa.select(column).where(StagedChange.document_id == self._document_id)

    def _unstage(self, session: Session, ids: Sequence[int]) -> None:
        if ids:
            copies = self._staged(StagedChange.copy_id).where(StagedChange.sentence_id.in_(ids))
            session.execute(sa.delete(StoredSentence).where(StoredSentence.id.in_(copies)))

    def _stale(self, session: Session) -> Sequence[int]:
        """The staged sentences that have changed since. The SQL computes the same as `_stamp`."""
        row = StoredSentence
        signed = sa.case((Revision.undone, -Revision.id), else_=Revision.id)
        revisions = sa.select(sa.func.coalesce(sa.func.sum(signed), 0))
        stamp = (
            revisions.where(Revision.sentence_id == row.id).scalar_subquery()
            + sa.cast(row.tokenisation_id, sa.BigInteger) * _SPREAD
            + sa.func.coalesce(row.joined_to_id, 0)
            + sa.case((row.flagged, 1), else_=0)
        )
        staged = self._staged(StagedChange.sentence_id)
        staged = staged.join(row, row.id == StagedChange.sentence_id)
        return session.scalars(staged.where(StagedChange.stamp != stamp)).all()

    def _write(self, session: Session, changes: Sequence[SentenceChange]) -> None:
        if not changes:
            return
        copies = self._copy(session, changes)
        entries = []
        for change, (id_, tokenisation_id) in zip(changes, copies, strict=True):
            self._carry(session, change, id_)
            for entry in change.entries:
                # Work that is carried brings along what its author had superseded.
                versions = change.versions.get(entry.notation.layer, Versions())
                own = None if change.retokenisation else versions.settled().get(entry.author_id)
                superseded = (own.supersedes if own else None) or ()
                moved = replace(entry, sentence_id=id_, tokenisation_id=tokenisation_id)
                if change.supersedes_all and entry.state is not State.PREDICTED:
                    if change.retokenisation:
                        versions = versions_on(session, id_, entry.notation.layer)
                    others = (
                        r for r in versions.in_force().values() if r.author_id != entry.author_id
                    )
                    superseded = [*superseded, *(revision.id for revision in others)]
                    moved = replace(moved, ruling=versions.ruling() is not None)
                entries.append(replace(moved, supersedes=superseded))
        write_annotations(session, entries)
        ids = [id_ for id_, _ in copies]
        if self._import_id is not None:
            written = sa.update(Revision).where(Revision.sentence_id.in_(ids))
            session.connection().execute(written.values(import_id=self._import_id))
        self._put_statuses(session, dict(zip(ids, changes, strict=True)))

    def _copy(self, session: Session, changes: Sequence[SentenceChange]) -> list[tuple[int, int]]:
        """Insert a hidden copy of each sentence. Returns the ids of each copy and of its tokens."""
        if self._document_id is None:
            document = Document(corpus_id=self._corpus_id, name="", format="", digest="")
            session.add(document)
            session.flush()
            self._document_id = document.id
        hidden = {"document_id": self._document_id}
        tokenisations = {
            change.row.id: pack_tokenisation(change.retokenisation.new, self._document_id)
            for change in changes
            if change.retokenisation and "tokenisation_id" not in change.columns
        }
        session.add_all(tokenisations.values())
        session.flush()
        ids = reserve_ids(session, Table.metadata.tables["sentences"], len(changes))
        copies: list[dict[str, Any]] = []
        staged, undos = [], []
        for id_, change in zip(ids, changes, strict=True):
            row = change.row
            columns = {name: getattr(row, name) for name in COLUMNS} | change.columns
            if row.id in tokenisations:
                columns["tokenisation_id"] = tokenisations[row.id].id
            if not change.rewrites:
                columns |= {"key": "", "fields": []}
            if change.retokenisation:
                self.retokenised_documents.add(row.document_id)
            copies.append(columns | hidden | {"id": id_, "stages": row.stages})
            link = {"copy_id": id_, "sentence_id": row.id, "rewrites": change.rewrites}
            staged.append(link | hidden | {"stamp": _stamp(change)})
            undos += [{"copy_id": id_, "revision_id": each} for each in change.undone]
        insert_rows(session, StoredSentence, copies)
        insert_rows(session, StagedChange, staged)
        insert_rows(session, StagedUndo, undos)
        return [(copy["id"], copy["tokenisation_id"]) for copy in copies]

    def _carry(self, session: Session, change: SentenceChange, copy_id: int) -> None:
        for layer, versions in change.carried.items():
            if retokenisation := change.retokenisation:
                copy = session.get_one(StoredSentence, copy_id)
                conventions = conventions_of(session, copy.document.corpus, layer)
                carrier = Carrier(session, get_layer(layer), conventions, copy, retokenisation.new)
                carrier.carry(versions, retokenisation)

    def _put_statuses(self, session: Session, changes: Mapping[int, SentenceChange]) -> None:
        """A copy gets the status that its sentence will have."""
        added = load_versions(session, changes)
        statuses = {}
        for id_, change in changes.items():
            for layer in {*change.versions, *(e.notation.layer for e in change.entries)}:
                before = change.versions.get(layer, Versions()).revisions
                undone = [r for r in before if r.id in change.undone]
                new = added[id_, layer].revisions
                if new or undone:
                    kept = (r for r in before if r.id not in change.undone)
                    statuses[id_, layer] = Versions([*kept, *new]).status()
                if any(r.state is State.PREDICTED for r in (*new, *undone)):
                    self._predicted.add(layer)
        put_statuses(session, statuses)

    def _statements(self) -> Iterator[sa.Executable]:
        """The SQL that moves the staged changes from the copies to their sentences."""
        row, copy, staged = StoredSentence, aliased(StoredSentence), StagedChange
        own = staged.document_id == self._document_id
        paired = (own, row.id == staged.sentence_id, copy.id == staged.copy_id)
        if self._import_id is not None:
            earlier = sa.select(sa.literal(self._import_id), row.id, copy.tokenisation_id)
            earlier = earlier.add_columns(*(getattr(row, name) for name in COLUMNS))
            names = ["import_id", "sentence_id", "later_tokenisation_id", *COLUMNS]
            yield sa.insert(EarlierSentence).from_select(
                names, earlier.where(*paired, staged.rewrites)
            )
        columns = {name: getattr(copy, name) for name in COLUMNS}
        yield sa.update(row).where(*paired, staged.rewrites).values(columns)
        yield (
            sa.update(Tokenisation)
            .where(Tokenisation.document_id == self._document_id)
            .where(own, row.id == staged.sentence_id, row.tokenisation_id == Tokenisation.id)
            .values(document_id=row.document_id)
        )
        yield sa.update(row).where(*paired, row.stages != copy.stages).values(stages=copy.stages)
        new = aliased(CachedStatus)
        of_copy = (own, new.sentence_id == staged.copy_id)
        same = (CachedStatus.sentence_id == staged.sentence_id, CachedStatus.layer == new.layer)
        yield (
            sa.update(CachedStatus)
            .where(*of_copy, *same, CachedStatus.stage != new.stage)
            .values(stage=new.stage)
        )
        lacking = sa.select(staged.sentence_id, new.layer, new.stage)
        lacking = lacking.where(*of_copy, ~sa.exists().where(*same))
        yield sa.insert(CachedStatus).from_select(["sentence_id", "layer", "stage"], lacking)
        yield (
            sa.update(Revision)
            .where(own, Revision.sentence_id == staged.copy_id)
            .values(sentence_id=staged.sentence_id)
        )
        undone = sa.select(StagedUndo.revision_id).where(own, StagedUndo.copy_id == staged.copy_id)
        yield sa.update(Revision).where(Revision.id.in_(undone)).values(undone=True)


def _stamp(change: SentenceChange) -> int:
    """A number that changes whenever the sentence's revisions, tokens or flag do."""
    row, histories = change.row, change.versions.values()
    revisions = sum(-r.id if r.undone else r.id for each in histories for r in each.history())
    return revisions + row.tokenisation_id * _SPREAD + (row.joined_to_id or 0) + row.flagged
