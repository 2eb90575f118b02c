"""Finding a folder's files, and the document that each belongs to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath

from sqlalchemy import select

from annotator.corpus.imports.matching import are_alike, letters
from annotator.corpus.listing import documents_of
from annotator.corpus.sync.files import (
    AnnotationFile,
    annotation_format,
    list_files,
)
from annotator.corpus.sync.report import (
    FileReport,
)
from annotator.store.engine import Store
from annotator.store.folders import SyncedFile
from annotator.store.tables import Corpus, Document, StoredSentence, Tokenisation
from parser_backend.formats import get_format
from parser_backend.problem import InputError


def describe_error(path: str, error: InputError | OSError) -> str:
    return f"{path}: {error.strerror or error}" if isinstance(error, OSError) else str(error)


@dataclass
class FoundFile:
    """A file with its `record` if it was synced before, and with its `document` if it has one."""

    file: AnnotationFile
    record: SyncedFile | None = None
    document: Document | None = None


class FileFinder:
    """Finds each file's document: by its path, or else by its sentences."""

    def __init__(self, store: Store, corpus: Corpus, folder: Path) -> None:
        self._store, self._folder, self._paths = store, folder, list_files(folder)
        records = select(SyncedFile).join(Document).where(Document.corpus_id == corpus.id)
        with store.reading() as session:
            found = session.scalars(records.where(SyncedFile.folder == str(folder))).all()
            synced = {record.document_id for record in found}
            self._unsynced = [d for d in documents_of(session, corpus) if d.id not in synced]
        self._records = {record.path: record for record in found}
        self._missing = [record for record in found if record.path not in self._paths]
        self._texts = cache(self._texts_of)

    def files(self) -> Iterator[FoundFile | FileReport]:
        """Each file in turn, or the report that it cannot be read. Deleted ones come last."""
        unreadable = False
        for path in self._paths:
            try:
                if found := self._find(path):
                    yield found
            except (InputError, OSError) as error:
                unreadable = unreadable or path not in self._records
                yield FileReport(path, errors=[describe_error(path, error)])
        for record in self._missing:
            if not record.document.visible:
                continue
            if (self._folder / record.path).is_symlink() or (self._folder / record.path).exists():
                cause = "is now a link, or is ignored by git, so it is not synced"
                yield FileReport(record.path, errors=[f"{record.path} {cause}"])
            elif not unreadable:  # That file may be this one, renamed.
                file = AnnotationFile(record.path, None, get_format(record.document.format))
                yield FoundFile(file, record, record.document)

    def _find(self, path: str) -> FoundFile | None:
        record = self._records.get(path)
        known = get_format(record.document.format) if record else None
        if not (file_format := known or annotation_format(self._folder, path)):
            return None
        file = AnnotationFile(path, (self._folder / path).read_bytes(), file_format)
        if record:
            return FoundFile(file, record, record.document)
        if not file.blocks and not file.unreadable:
            return None
        document = self._closest(file, [*(r.document for r in self._missing), *self._unsynced])
        record = next((each for each in self._missing if each.document is document), None)
        self._missing = [each for each in self._missing if each is not record]
        self._unsynced = [each for each in self._unsynced if each is not document]
        return FoundFile(file, record, document)

    def _closest(self, file: AnnotationFile, documents: Sequence[Document]) -> Document | None:
        """The document that has most of the file's sentences, if they are most of its own too."""
        ranked, own = [], [block.item.sentence for block in file.blocks]
        for document in (each for each in documents if each.format == file.format.name):
            by_key = self._texts(document.id)
            texts = set(map(letters, by_key.values())) - {""}
            shared = sum(
                letters(s.text) in texts or (s.id in by_key and are_alike(by_key[s.id], s.text))
                for s in own
            )
            name = PurePath(document.file_name or document.name).name
            is_namesake = name == PurePath(file.path).name
            if shared and 2 * shared > (min if is_namesake else max)(len(own), document.size):
                ranked.append((shared, is_namesake, -document.id, document))
        return max(ranked)[-1] if ranked else None

    def _texts_of(self, document_id: int) -> dict[str, str]:
        rows = select(StoredSentence.key, Tokenisation.text).join(StoredSentence.tokenisation)
        with self._store.reading() as session:
            return dict(
                session.execute(rows.where(StoredSentence.document_id == document_id)).all()
            )
