"""Finding a corpus's documents by name, listing them, and counting how far each has come."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from annotator.corpus.filters import MOST_USEFUL, Filter, on_stages
from annotator.corpus.listing import document_among, documents_of
from annotator.store.documents import (
    BEGINS_ONE,
    StoredDocument,
    documents_holding,
    documents_named,
    load_documents,
)
from annotator.store.status import Stage
from annotator.store.status_cache import BLOCK, StageCount, unpack_stages
from annotator.store.tables import Corpus, StoredSentence
from annotator.store.tables import Document as File
from parser_backend.problem import InputError, unknown_name

_MOST_SUGGESTED = 1000


class Part(NamedTuple):
    """A whole file, or one of its documents."""

    file: File
    document: StoredDocument | None = None

    @property
    def name(self) -> str:
        return self.document.name if self.document else self.file.name

    def condition(self) -> ColumnElement[bool]:
        """The condition that a sentence is in it."""
        if self.document:
            return self.document.condition()
        return StoredSentence.document_id == self.file.id


def find_part(session: Session, corpus: Corpus, name: str) -> Part:
    """Find a file by its name or number, or else a document by its id or as `FILE#ID`."""
    files = documents_of(session, corpus)
    if any(name in (file.name, str(file.id)) for file in files):
        return Part(document_among(files, name))
    document = find_document(session, corpus, name, files)
    return Part(session.get_one(File, document.file_id), document)


def find_document(
    session: Session, corpus: Corpus, name: str, files: Sequence[File] = ()
) -> StoredDocument:
    """Find a document by its id. One that several files have is given as `FILE#ID`."""
    found = documents_named(session, corpus.id, name)
    if not found and "#" in name:
        file, _, own = name.partition("#")
        named = documents_named(session, corpus.id, own)
        found = [each for each in named if file in (each.file_name, str(each.file_id))]
    if len(found) == 1:
        return found[0]
    if len({each.file_id for each in found}) > 1:
        example = f"{found[0].file_id}#{found[0].name}"
        raise InputError(
            f"several files have a document `{name}`: put the file's name or number first,"
            f" as in `{example}`"
        )
    if found:
        raise InputError(f"{found[0].file_name} has several documents `{name}`: rename one")
    known = [each.name for each in documents_page(session, corpus, size=_MOST_SUGGESTED)]
    if not known:
        raise InputError("there is no document")
    raise unknown_name("document", name, dict.fromkeys([*(file.name for file in files), *known]))


def document_in(session: Session, corpus: Corpus, sentence_id: int) -> StoredDocument | None:
    """Find a sentence's document, if the corpus shows it."""
    row = session.get(StoredSentence, sentence_id) if 0 < sentence_id < 2**31 else None
    if row is None or row.document.corpus_id != corpus.id or not row.document.visible:
        return None
    holder = row.joined_to_id or row.id
    return documents_holding(session, [holder]).get(holder)


def require_document_in(session: Session, corpus: Corpus, sentence_id: int) -> StoredDocument:
    if document := document_in(session, corpus, sentence_id):
        return document
    raise InputError(f"the corpus has no document with the sentence {sentence_id}")


def documents_page(
    session: Session,
    corpus: Corpus,
    size: int,
    beside: StoredDocument | None = None,
    *,
    after: bool = True,
    file_id: int | None = None,
    text: str = "",
) -> list[StoredDocument]:
    """List documents in text order: the first, or those on one side of another.

    With `text`, only those whose id or file's name contains it.
    """
    row = StoredSentence
    files = [f for f in documents_of(session, corpus) if f.size and file_id in (None, f.id)]
    firsts = select(row).where(BEGINS_ONE).order_by(row.position if after else row.position.desc())
    found: list[StoredDocument] = []
    for file in files if after else files[::-1]:
        own = firsts.where(row.document_id == file.id).limit(size - len(found))
        if text.casefold() not in file.name.casefold():
            name = func.coalesce(func.nullif(row.begins, ""), row.key)
            own = own.where(name.icontains(text, autoescape=True))
        if beside and file.id == beside.file_id:
            own = own.where(row.position > beside.start if after else row.position < beside.start)
        elif beside and (file.id < beside.file_id) == after:
            continue
        found += load_documents(session, own)
        if len(found) == size:
            break
    return found if after else found[::-1]


def first_unfinished_in(
    session: Session, corpus: Corpus, document: StoredDocument, layer: str
) -> int:
    """The id of the document's first sentence that is unfinished on a layer, or else its first."""
    unfinished = Filter(layer=layer or corpus.layers[0], order=MOST_USEFUL)
    ids = select(StoredSentence.id).where(document.condition())
    ids = ids.where(*on_stages(StoredSentence.stages, corpus, unfinished))
    return session.scalar(ids.order_by(StoredSentence.position).limit(1)) or document.id


def progress_in(
    session: Session, document: StoredDocument, layers: Sequence[str]
) -> dict[str, Counter[str]]:
    """For each layer, how many of the document's sentences are at each stage."""
    row, tallied = StoredSentence, Counter[str]()
    # The running counts serve for whole blocks, so a document may be of any length.
    blocks = range(-(-document.start // BLOCK), document.stop // BLOCK)
    ends = [document.positions]
    if blocks:
        sizes = select(StageCount.stages, func.sum(StageCount.sentences))
        sizes = sizes.filter_by(document_id=document.file_id).group_by(StageCount.stages)
        within = StageCount.block.between(blocks[0], blocks[-1])
        tallied.update(dict(session.execute(sizes.where(within)).all()))
        ends = [
            range(document.start, blocks.start * BLOCK),
            range(blocks.stop * BLOCK, document.stop),
        ]
    for end in filter(None, ends):
        stages = select(row.stages).filter_by(document_id=document.file_id)
        tallied.update(session.scalars(stages.where(row.position.between(end[0], end[-1]))))
    counts = {layer: Counter[str]() for layer in layers}
    for packed, number in tallied.items():
        for layer, by_stage in counts.items():
            by_stage[unpack_stages(packed).get(layer, [Stage.EMPTY])[0]] += number
    return counts
