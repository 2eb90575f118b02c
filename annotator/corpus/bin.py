"""Renaming documents, and the bin. What is in it is hidden, and loses nothing."""

from collections.abc import Sequence

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from annotator.corpus.corpora import LONGEST_NAME, unused_name
from annotator.corpus.imports.importer import discard_abandoned
from annotator.corpus.listing import documents_of
from annotator.corpus.splits import Splits
from annotator.models.preannotation import cancel_parses, request_parses
from annotator.store.batches import Batch, BatchItem, settle
from annotator.store.courses import CourseStep
from annotator.store.engine import Store
from annotator.store.erasure import erase_deleted
from annotator.store.models import Training, TrainingStatus
from annotator.store.tables import Corpus, Document, StoredSentence, now
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


def rename_document(document: Document, name: str) -> None:
    """It keeps the split that its file's name stated."""
    name = " ".join(name.split())
    if not name or len(name) > LONGEST_NAME or "\0" in name:
        raise InputError(f"a document needs a name of 1 to {LONGEST_NAME} characters")
    document.file_name, document.name = document.file_name or document.name, name


def bin_document(session: Session, document: Document) -> None:
    cancel_parses(session, document.corpus, document.id)
    document.visible, document.binned_at = False, now()
    _settle_batches(session, document)


def restore_document(session: Session, document: Document, parser: Parser) -> str:
    """Returns a report."""
    shown = documents_of(session, document.corpus)
    duplicate = next((each for each in shown if each.digest == document.digest), None)
    document.visible, document.binned_at = True, None
    _settle_batches(session, document)
    request_parses(session, document.corpus, parser, document_id=document.id)
    warning = f" The corpus has the same file as {duplicate.name} too." if duplicate else ""
    return f"Restored {document.name}.{warning}"


def destroy_document(session: Session, document: Document) -> None:
    """The documents after it would each move up a turn, and so perhaps to another split."""
    Splits.of(session, document.corpus).settle(session)
    own = select(StoredSentence.id).filter_by(document_id=document.id)
    session.execute(delete(CourseStep).where(CourseStep.sentence_id.in_(own)))
    session.execute(delete(Document).filter_by(id=document.id))


def erase(store: Store, name: str) -> str:
    """Follows the transaction that destroyed a corpus or a document. Returns a report."""
    discard_abandoned(store)  # An import that was killed may have left a hidden copy.
    try:
        erase_deleted(store.engine)
    except InputError as error:
        raise InputError(
            f"{name} is deleted, but its words may still be in the database's files ({error})."
            " Run `annotator corpus erase` to finish"
        ) from error
    return f"{name} is gone for good, except from earlier backups and from releases that remain."


def binned_documents(session: Session, corpus: Corpus) -> Sequence[Document]:
    """The last to be deleted first."""
    binned = select(Document).filter_by(corpus_id=corpus.id).where(Document.binned_at.is_not(None))
    return session.scalars(binned.order_by(Document.binned_at.desc())).all()


def bin_corpus(session: Session, corpus: Corpus) -> None:
    """Its name becomes free, since no other name can have a line break."""
    corpus.name, corpus.binned_at = f"{corpus.name}\n{corpus.id}", now()
    shown = update(Document).filter_by(corpus_id=corpus.id, visible=True)
    session.execute(shown.values(visible=False, binned_at=corpus.binned_at))
    active = update(Training).filter_by(corpus_id=corpus.id, status=TrainingStatus.ACTIVE)
    session.execute(active.values(status=TrainingStatus.CANCELLED))


def restore_corpus(session: Session, corpus: Corpus) -> None:
    """It is numbered if its name has been taken. Documents that were deleted before stay so."""
    with_it = update(Document).filter_by(corpus_id=corpus.id, binned_at=corpus.binned_at)
    session.execute(with_it.values(visible=True, binned_at=None))
    corpus.name, corpus.binned_at = unused_name(session, former_name(corpus)), None


def destroy_corpus(session: Session, corpus: Corpus) -> None:
    session.execute(delete(Corpus).filter_by(id=corpus.id))


def binned_corpora(session: Session) -> Sequence[Corpus]:
    """The last to be deleted first."""
    binned = select(Corpus).where(Corpus.binned_at.is_not(None), ~Corpus.loading)
    return session.scalars(binned.order_by(Corpus.binned_at.desc())).all()


def former_name(corpus: Corpus) -> str:
    return corpus.name.partition("\n")[0]


def _settle_batches(session: Session, document: Document) -> None:
    """A batch does not wait for what is in the bin."""
    having = select(BatchItem.batch_id).join(StoredSentence).filter_by(document_id=document.id)
    for batch in session.scalars(select(Batch).where(Batch.id.in_(having))).all():
        settle(session, batch)
