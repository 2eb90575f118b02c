"""Syncing a corpus with a folder. The page, the API and the command all call `sync_folder`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec.structs import replace
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from annotator.corpus.bin import bin_document, restore_document
from annotator.corpus.imports.importer import fingerprint, holding_imports
from annotator.corpus.sync.files import (
    AnnotationFile,
    Block,
    clear_partial,
    replace_file,
)
from annotator.corpus.sync.finding import FileFinder, FoundFile, describe_error
from annotator.corpus.sync.merge import Group, Merge, Outcome
from annotator.corpus.sync.pairing import ABSENT, CHANGED, Base, inferred_bases
from annotator.corpus.sync.report import (
    FileReport,
    SyncReport,
    SyncRequest,
    WrittenChange,
    commit_message,
)
from annotator.corpus.sync.sentences import CorpusSentence, read_sentences, sentence_ids
from annotator.corpus.sync.writer import CorpusWriter
from annotator.store.engine import Store
from annotator.store.folders import LinkedFolder, SyncedFile
from annotator.store.tables import Corpus, Document
from parser_backend.formats.base import Format
from parser_backend.formats.losses import describe_losses
from parser_backend.layers import get_layer
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError

_MOST_PROBLEMS = 20


def checked_folder(folder: str) -> Path:
    with suppress(OSError, RuntimeError, ValueError):  # A name may be too long, or `~` nobody's.
        if folder and (path := Path(folder).expanduser()).is_dir():
            return path.resolve()
    raise InputError(f"there is no folder {folder}")


def link_folder(session: Session, corpus: Corpus, folder: str | None) -> None:
    """Let the corpus's managers sync with this folder, or with none."""
    session.execute(delete(LinkedFolder).filter_by(corpus_id=corpus.id))
    if folder is not None:
        if not folder.startswith("~") and not Path(folder).is_absolute():
            raise InputError("give the folder's whole path, on the machine that runs the server")
        session.add(LinkedFolder(corpus_id=corpus.id, folder=str(checked_folder(folder))))


def linked_folder(session: Session, corpus: Corpus) -> str | None:
    return session.scalar(select(LinkedFolder.folder).filter_by(corpus_id=corpus.id))


def sync_linked_folder(
    store: Store, corpus: Corpus, parser: Parser, request: SyncRequest
) -> SyncReport:
    with store.reading() as session:
        folder = linked_folder(session, corpus)
    if folder is None:
        raise InputError("no folder is linked to this corpus: ask an administrator to link one")
    return sync_folder(store, corpus, checked_folder(folder), parser, request)


def sync_folder(
    store: Store, corpus: Corpus, folder: Path, parser: Parser, request: SyncRequest
) -> SyncReport:
    """Read the files' changes into the corpus, and write its finished work to them.

    `folder` is as `checked_folder` gives it. A file that fails costs no other.
    """
    reports = []
    with holding_imports(store, corpus.id, needed=not request.dry_run):
        for found in FileFinder(store, corpus, folder).files():
            report = found if isinstance(found, FileReport) else FileReport(found.file.path)
            try:
                if not isinstance(found, FileReport):
                    _FileSync(store, corpus, folder, parser, request, found, report).run()
            except (InputError, OSError) as error:
                report.errors.append(describe_error(report.path, error))
            reports.append(report)
    if not reports:
        raise InputError(f"{folder} has no file of annotations, such as CoNLL-U or PENMAN")
    news = [report for report in reports if not report.is_uneventful]
    return SyncReport(news, len(reports) - len(news), commit_message(news))


@dataclass
class _FileSync:
    """Syncs one file, and fills in its `report`."""

    store: Store
    corpus: Corpus
    folder: Path
    parser: Parser
    request: SyncRequest
    found: FoundFile
    report: FileReport

    def run(self) -> None:
        file, record, document = self.found.file, self.found.record, self.found.document
        if not self.request.dry_run and file.content is not None:
            clear_partial(self.folder, file.path)
        if document and not document.visible and not (record and record.gone):
            self.report.warnings.append(f"{file.path} is not synced while it is in the bin")
            return
        with self.store.reading() as session:
            bases, pending = self._stored_bases(session)
            self._holds = _holds(file.format, lambda: bases[:1] or file.blocks[:1])
            ids = sentence_ids(session, document.id) if document else []
            sentences = list(read_sentences(session, ids, self._holds))
        if not pending and self._is_unchanged(bases, sentences):
            return
        merge = Merge(file, self._bases(bases, pending, sentences), sentences, self.request)
        self.report.errors += [p.describe(file.path) for p in file.unreadable[:_MOST_PROBLEMS]]
        self.report.conflicts = merge.conflicts
        self.report.waiting = [group.key for group in merge.having(Outcome.WAIT)]
        if file.content is None and all(
            not group.sentences or group.outcome is Outcome.READ for group in merge.groups
        ):
            self._bin()
        elif file.content is None and merge.conflicts:
            self.report.event = (
                "The file was deleted. Its sentences stay until its conflicts are decided"
            )
        elif document or file.blocks:
            self._carry_out(merge)

    def _stored_bases(self, session: Session) -> tuple[list[Base], list[Base]]:
        if not self.found.record:
            return [], []
        record = session.get_one(SyncedFile, self.found.record.id)
        bases, pending = (
            msgspec.convert(b or [], list[Base]) for b in (record.bases, record.pending)
        )
        return bases, pending

    def _bases(
        self, stored: list[Base], pending: list[Base], sentences: Sequence[CorpusSentence]
    ) -> list[Base]:
        file, record, document = self.found.file, self.found.record, self.found.document
        if document and not record:
            is_as_imported = document.digest == fingerprint(file.source)[0]
            return inferred_bases(sentences, file.blocks, is_as_imported)
        if record and record.gone and file.content is None:
            # Someone took the stored file out of the bin, and so wants its file back.
            return [replace(base, stamp=CHANGED, digest=ABSENT) for base in stored]
        # A sync that was killed may have replaced the file without noting that it had.
        awaited = {base.digest for base in pending} - {base.digest for base in stored}
        return pending if any(block.digest in awaited for block in file.blocks) else stored

    def _is_unchanged(self, bases: Sequence[Base], sentences: Sequence[CorpusSentence]) -> bool:
        file, record = self.found.file, self.found.record
        now = [(each.row.id, each.stamp) for each in sentences if each.row.position is not None]
        return (
            record is not None
            and (record.path, record.digest, record.gone) == (file.path, file.digest, False)
            and file.content is not None
            and now == [(base.sentence_id, base.stamp) for base in bases]
        )

    def _bin(self) -> None:
        self.report.event = "The file was deleted, so its sentences go to the bin"
        if self.found.record and not self.request.dry_run:
            with self.store.writing() as session:
                record = session.get_one(SyncedFile, self.found.record.id)
                record.gone = True
                bin_document(session, record.document)

    def _carry_out(self, merge: Merge) -> None:
        """The corpus is changed first and the file second, each in one step."""
        file, document, report = self.found.file, self.found.document, self.report
        read, written = merge.having(Outcome.READ), self._rewritten(merge)
        is_settled = not (report.conflicts or report.errors or report.waiting)

        def record(session: Session, document: Document, new: Mapping[int, Base]) -> None:
            row = self._record(session, document)
            row.bases = msgspec.to_builtins(merge.bases(new))
            row.pending = msgspec.to_builtins(merge.bases(new, written)) if written else None
            row.digest = file.digest if is_settled and not written else None

        order = list(merge.corpus_order())
        is_reordered = not read and order != [s.row.id for g in merge.groups for s in g.sentences]
        if not self.request.dry_run and (read or is_reordered):
            writer = CorpusWriter(
                self.store,
                self.corpus,
                self.parser,
                merge,
                document,
                self._holds,
                self.request.parse,
            )
            report.warnings += [
                p.describe(file.path) for p in writer.write(record)[:_MOST_PROBLEMS]
            ]
        elif not self.request.dry_run and document:
            with self.store.writing() as session:
                record(session, session.get_one(Document, document.id), {})
        report.event = self._event() or ("Its sentences were reordered" if is_reordered else None)
        report.added = sum(isinstance(each, Block) for each in order)
        known = [(each.row, each.row.id in g.blocks) for g in read for each in g.sentences]
        report.changed = [row.key for row, is_kept in known if is_kept]
        report.removed = [row.key for row, is_kept in known if not is_kept]
        if written:
            self._write(written, is_settled)
            report.written = [c for g in merge.having(Outcome.WRITE) for c in _changes(merge, g)]
            report.written += (WrittenChange(group.key, "moved") for group in merge.moved())

    def _rewritten(self, merge: Merge) -> AnnotationFile | None:
        """The file to be, if it is to change. If it cannot be written, it is still read."""
        groups = merge.having(Outcome.WRITE)
        try:
            is_due = groups or merge.reorders_file
            written = merge.file.rewritten(merge.planned()) if is_due else None
        except InputError as error:
            self.report.errors.append(str(error))
            self.report.waiting += [group.key for group in groups]
            return None
        if losses := describe_losses(merge.losses()):
            self.report.warnings.append(f"{merge.file.path} has no place for: {losses}")
        return written

    def _write(self, written: AnnotationFile, is_settled: bool) -> None:
        if self.request.dry_run:
            return
        replace_file(self.folder, self.found.file, written.content or b"")
        with self.store.writing() as session:
            record = session.get_one(SyncedFile, self._record_id)
            record.bases, record.pending = record.pending or [], None
            record.digest = written.digest if is_settled else None

    def _event(self) -> str | None:
        file, record, document = self.found.file, self.found.record, self.found.document
        if not document:
            return "A new file"
        if not record:
            return f"Taken to be the corpus's file {document.name}"
        if record.path != file.path:
            return f"Renamed from {record.path}"
        return "The file is back, so its sentences leave the bin" if record.gone else None

    def _record(self, session: Session, document: Document) -> SyncedFile:
        """The file's record, with its stored file named after it and out of the bin."""
        path = self.found.file.path
        if self.found.record:
            record = session.get_one(SyncedFile, self.found.record.id)
        else:
            record = SyncedFile(document=document, folder=str(self.folder), path=path, bases=[])
            session.add(record)
        if record.path != path:
            is_named_here = document.file_name is not None
            document.name, document.file_name = (
                (document.name, path) if is_named_here else (path, None)
            )
        if record.gone and not document.visible:
            restore_document(session, document, self.parser)
        record.path, record.gone = path, False
        session.flush()
        self._record_id = record.id
        return record


def _holds(
    file_format: Format, first: Callable[[], Sequence[Base | Block]]
) -> Callable[[str], bool]:
    """Whether a file can hold a layer. Some hold only that of their `first` sentence."""
    own = {layer for each in first() for layer in each.layers} if file_format.one_layer else None
    return own.__contains__ if own else file_format.carries


def _changes(merge: Merge, group: Group) -> Iterator[WrittenChange]:
    """Who changed what in the sentences that are written."""
    if not group.sentences:
        yield WrittenChange(group.key, "deleted")
    for each, new in zip(group.sentences, merge.rendered(group), strict=True):
        key, old = each.row.key, group.blocks.get(each.row.id)
        layers = [x for x in each.finals if not old or old.layers.get(x) != new.layers.get(x)]
        for layer in layers:
            author = each.authors[each.finals[layer].author_id].name
            yield WrittenChange(key, get_layer(layer).title, author)
        if not old or old.words != new.words:
            yield WrittenChange(key, "tokens" if group.blocks else "added")
        elif not layers:
            yield WrittenChange(key, "comments")
