"""Taking an import back.

What it gave to known sentences stays in their history, and counts for nothing. Its own sentences go
to the bin. Where people have since finished work that rests on it, that work stands.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session, aliased

from annotator.chunks import batched
from annotator.corpus.bin import bin_document
from annotator.corpus.imports.comparison import align
from annotator.corpus.imports.importer import holding_imports
from annotator.corpus.imports.writer import COLUMNS, SentenceChange, StagedWriter, load_sentences
from annotator.corpus.listing import documents_of, stage_counts
from annotator.corpus.sentence_order import arranged, move_to_bin, put_in_order, sentence_order
from annotator.plurals import count_of
from annotator.store.authors import ANNOTATORS
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.confirmation import UnconfirmedError
from annotator.store.engine import Store
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Stage, Versions
from annotator.store.tables import (
    Author,
    Corpus,
    Document,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from annotator.store.undo_records import EarlierSentence, Import, ImportKind
from parser_backend.problem import InputError, unknown_name

_SETTLED = (State.DONE, State.SKIPPED)
_MOST_LISTED = 5


@dataclass
class UndoResult:
    """The result of an undo: `restored` known sentences are as they were, and `kept` ones not.

    `binned` sentences were the import's own. People have `worked` on some of those.
    """

    name: str
    restored: int = 0
    binned: int = 0
    worked: int = 0
    kept: list[str] = field(default_factory=list)

    def report(self) -> str:
        listed = ", ".join(self.kept[:_MOST_LISTED]) + ", …" * (len(self.kept) > _MOST_LISTED)
        counted = (
            (self.restored, "back as before"),
            (self.binned, "moved to the bin"),
            (len(self.kept), f"left alone for the sake of later work ({listed})"),
        )
        parts = [f"{count_of(number, 'sentence')} {fate}" for number, fate in counted if number]
        return f"Undid the import of {self.name}{': ' * bool(parts)}{', '.join(parts)}."


def imports_of(session: Session, corpus: Corpus) -> list[Import]:
    """The corpus's imports that can be undone, newest first."""
    shown = {document.id for document in documents_of(session, corpus)}
    records = select(Import).filter_by(corpus_id=corpus.id).order_by(Import.id.desc())
    return [
        record
        for record in session.scalars(records)
        if record.document.visible
        or (record.document.binned_at and shown.intersection(record.changed_document_ids or ()))
    ]


def find_import(session: Session, corpus: Corpus, name: str | None = None) -> Import:
    """The last import, or the last of a file, given by its name or number."""
    records = imports_of(session, corpus)
    named = [r for r in records if name in (None, r.name, r.document.name)]
    if found := named or [r for r in records if str(r.document_id) == name]:
        return found[0]
    if any(name in (None, each.name, str(each.id)) for each in documents_of(session, corpus)):
        what = name or f"any file of `{corpus.name}`"
        raise InputError(f"there is no record of how {what} was imported: delete it instead")
    if not records:
        raise InputError(f"`{corpus.name}` has no import to undo")
    raise unknown_name("import", name or "", [record.name for record in records])


def describe_undo(session: Session, record: Import) -> str:
    """What undoing it would do. Raises InputError if a later import is in the way."""
    return _question(_Undo(session, record).outcome, record)


def undo_import(
    store: Store, corpus_id: int, import_id: int, *, confirmed: bool = False
) -> UndoResult:
    """Undo an import in one step. It asks first if people have worked on its own sentences."""
    with holding_imports(store, corpus_id):
        with store.reading() as session:
            record = session.get(Import, import_id)
            if record not in imports_of(session, session.get_one(Corpus, corpus_id)) or not record:
                raise InputError("this import has already been undone")
            undo = _Undo(session, record)
            if undo.outcome.worked and not confirmed:
                raise UnconfirmedError(_question(undo.outcome, record))
        chunks = ChunkedWriter(store)
        staging = StagedWriter(chunks, corpus_id, undo.changes)
        try:
            for _ in staging.stage(undo.sentence_ids):
                pass
            with chunks.writing() as session:
                corpus = session.get_one(Corpus, corpus_id, with_for_update={"key_share": True})
                record = session.get_one(Import, import_id)
                staging.show(session)
                _take_back_sentences(session, record)
                _take_back_settings(session, corpus, record)
                document, is_own = record.document, record.kind is not ImportKind.UPDATE
                session.delete(record)
                session.flush()
                if is_own and not document.size:
                    session.execute(delete(Document).filter_by(id=document.id))
            staging.finish()
        finally:
            staging.close()
    undo.outcome.kept = list(undo.kept.values())
    undo.outcome.restored -= len(undo.kept)
    return undo.outcome


def _question(outcome: UndoResult, record: Import) -> str:
    parts = [f"This undoes the import of {record.name}."]
    if outcome.restored:
        parts.append(f"It takes back its changes to {count_of(outcome.restored, 'sentence')}.")
    if outcome.binned:
        parts.append(f"It moves {count_of(outcome.binned, 'sentence')} to the bin.")
    if outcome.worked:
        parts.append(f"People have worked on {outcome.worked:,} of those: their work goes along.")
    return " ".join(parts)


class _Undo:
    """Works out an undo's changes. `kept` has the keys of sentences that cannot go back, by id."""

    def __init__(self, session: Session, record: Import) -> None:
        _check_order(session, record)
        self._id = record.id
        self._carried = _carried_since(session, record)
        annotated = select(Revision.sentence_id).filter_by(import_id=record.id)
        rewritten = select(EarlierSentence.sentence_id).filter_by(import_id=record.id)
        ids = {*session.scalars(annotated.union(rewritten)), *self._carried.values()}
        self.sentence_ids = sorted(ids)
        self.kept: dict[int, str] = {}
        own = _own_sentences(session, record)
        self.outcome = UndoResult(record.name, len(ids), len(own), _worked_on(session, own))

    def changes(self, session: Session, ids: Sequence[int]) -> Iterator[SentenceChange]:
        rows = select(EarlierSentence).filter_by(import_id=self._id)
        found = session.scalars(rows.where(EarlierSentence.sentence_id.in_(ids)))
        earlier = {row.sentence_id: row for row in found}
        for id_, (row, versions) in load_sentences(session, ids).items():
            self.kept.pop(id_, None)
            change, before = SentenceChange(row, versions), earlier.get(id_)
            if before and before.tokenisation_id != before.later_tokenisation_id:
                is_whole = self._restore_tokens(session, change, before)
            else:
                is_whole = self._withdraw(change)
                if before:
                    # Glosses follow their words, so a later change of tokens has made its own.
                    is_current = before.tokenisation_id == row.tokenisation_id
                    is_whole &= is_current or before.fields == row.fields
                    names = COLUMNS if is_current else ("key", "key_given")
                    change.columns = {name: getattr(before, name) for name in names}
            if not is_whole:
                self.kept[id_] = row.key
            yield change

    def _is_own(self, revision: Revision) -> bool:
        return revision.import_id == self._id or revision.id in self._carried

    def _withdraw(self, change: SentenceChange) -> bool:
        """Mark the import's revisions as undone. Returns whether all of them could be."""
        is_whole = True
        for versions in change.versions.values():
            own = {r.id for r in versions.revisions if self._is_own(r)}
            if own and _rests_on(versions, own, change.row):
                is_whole = False
            else:
                change.undone |= own
        return is_whole

    def _restore_tokens(
        self, session: Session, change: SentenceChange, before: EarlierSentence
    ) -> bool:
        """Restore the old tokens, and carry later drafts to them. Returns whether it could."""
        row = change.row
        if row.tokenisation_id != before.later_tokenisation_id or row.position is None:
            return False
        on_new = {
            layer: versions.where(lambda r: r.tokenisation_id == row.tokenisation_id)
            for layer, versions in change.versions.items()
        }
        since = {layer: v.where(lambda r: not self._is_own(r)) for layer, v in on_new.items()}
        if any(versions.settled() for versions in since.values()):
            return False
        change.columns = {name: getattr(before, name) for name in COLUMNS}
        change.undone = {r.id for versions in on_new.values() for r in versions.revisions}
        old = unpack_tokenisation(session.get_one(Tokenisation, before.tokenisation_id))
        change.retokenisation = align(unpack_tokenisation(row.tokenisation), old)
        for layer, versions in since.items():
            if versions.newest(State.DRAFT):
                change.carried[layer] = versions.where(lambda r: r.state is State.DRAFT)
        return True


def _rests_on(versions: Versions, own: Collection[int], row: StoredSentence) -> bool:
    """Whether later work would be lost, or put in dispute, without these revisions."""
    rest = versions.where(lambda revision: revision.id not in own)
    live = (*rest.latest().values(), *rest.settled().values())
    if any(revision.tokenisation_id != row.tokenisation_id for revision in live):
        return True
    replacing = [r for r in rest.settled().values() if set(r.supersedes or ()).intersection(own)]
    before, after = versions.status(), rest.status()
    is_decided = before.stage is Stage.SKIPPED or before.final in replacing
    is_same = (before.stage, before.final) == (after.stage, after.final)
    return bool(replacing) and is_decided and not is_same


def _carried_since(session: Session, record: Import) -> dict[int, int]:
    """The copies that later token changes made of the import's revisions, with their sentences."""
    first = session.scalar(select(func.min(Revision.id)).filter_by(import_id=record.id))
    if first is None:
        return {}
    parent = aliased(Revision)
    copies = (
        select(Revision.id, Revision.sentence_id, parent.id, parent.import_id, parent.parent_id)
        .join(parent, parent.id == Revision.parent_id)
        .where(Revision.id > first, Revision.import_id.is_(None), Revision.sitting.is_(None))
        .where(Revision.author_id == parent.author_id)
        .where(Revision.tokenisation_id != parent.tokenisation_id)
        .order_by(Revision.id)
    )
    found: dict[int, int] = {}
    for id_, sentence_id, parent_id, import_id, grandparent_id in session.execute(copies):
        if parent_id in found or (import_id == record.id and grandparent_id is None):
            found[id_] = sentence_id
    return found


def _check_order(session: Session, record: Import) -> None:
    """Raise InputError if a later import has to be undone first.

    Annotators' files are independent of each other, but an update rests on what it found.
    """
    corpus = session.get_one(Corpus, record.corpus_id)
    for later in imports_of(session, corpus):
        if later.id <= record.id:
            return
        overlaps = set(later.changed_document_ids or ()) & set(record.changed_document_ids or ())
        shares_author = set(later.authors.values()) & set(record.authors.values())
        is_version = later.document_id == record.document_id
        if is_version or (
            overlaps and (shares_author or ImportKind.UPDATE in (later.kind, record.kind))
        ):
            raise InputError(
                f"{later.name} was imported later into the same sentences: undo that import first"
            )


def _own_sentences(session: Session, record: Import) -> list[int]:
    """The sentences that the import added, less those that known ones have been joined to."""
    if record.kind is not ImportKind.UPDATE:
        return sentence_order(session, record.document_id) if record.document.visible else []
    added = set(record.added_ids or ())
    if not added:
        return []
    joins = select(StoredSentence.id, StoredSentence.joined_to_id)
    joins = joins.filter_by(document_id=record.document_id, position=None)
    shared = {joined_to for id_, joined_to in session.execute(joins) if id_ not in added}
    order = sentence_order(session, record.document_id)
    return [id_ for id_ in order if id_ in added and id_ not in shared]


def _worked_on(session: Session, ids: Sequence[int]) -> int:
    people = select(Author.id).where(Author.kind.in_(ANNOTATORS))
    worked = select(func.count(Revision.sentence_id.distinct()))
    worked = worked.where(Revision.author_id.in_(people))
    counts = (session.scalar(worked.where(Revision.sentence_id.in_(b))) for b in batched(ids))
    return sum(filter(None, counts))


def _take_back_sentences(session: Session, record: Import) -> None:
    document = record.document
    if record.kind is not ImportKind.UPDATE:
        if document.visible and document.size:
            bin_document(session, document)
        return
    document.digest = record.earlier_digest or document.digest
    if record.earlier_order is None and not record.added_ids:
        return
    current = sentence_order(session, document.id, lock=True)
    if own := _own_sentences(session, record):
        move_to_bin(session, document, own, f"Added by {record.name}")
    removed = session.get(Document, record.removed_to_id) if record.removed_to_id else None
    returning = sentence_order(session, removed.id) if removed else []
    staying = set(current).difference(own)
    present = staying.union(returning)
    wanted = (id_ for id_ in record.earlier_order or () if id_ in present)
    order = arranged(wanted, [id_ for id_ in (*current, *returning) if id_ in present])
    put_in_order(session, document, order)
    if removed:
        record.removed_to_id = None
        session.flush()
        session.execute(delete(Document).filter_by(id=removed.id))


def _take_back_settings(session: Session, corpus: Corpus, record: Import) -> None:
    """Undo the import's choice of models and layers. A layer with other work stays on."""
    session.flush()
    counts: Mapping[str, Mapping[str, int]] = stage_counts(session, corpus)
    worked = (Stage.DONE, Stage.DISPUTED, Stage.DRAFT, Stage.SKIPPED)
    idle = [
        layer
        for layer in record.added_layers or ()
        if not any(counts.get(layer, {}).get(stage) for stage in worked)
    ]
    corpus.layers = [layer for layer in corpus.layers if layer not in idle] or corpus.layers
    chosen = record.chose_model_on or ()
    corpus.models = {layer: name for layer, name in corpus.models.items() if layer not in chosen}
