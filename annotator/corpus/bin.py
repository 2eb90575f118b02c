"""Renaming files, and the bin. What is in it is hidden, and loses nothing."""

import shlex
from collections.abc import Sequence

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from annotator.corpus.corpora import LONGEST_NAME, unused_name
from annotator.corpus.imports.importer import discard_abandoned
from annotator.corpus.listing import documents_of
from annotator.corpus.splits import Splits
from annotator.models.preannotation import cancel_parses, request_parses
from annotator.store.accounts import Role
from annotator.store.batches import Batch, BatchItem, update_finished
from annotator.store.courses import CourseStep
from annotator.store.engine import Store
from annotator.store.erasure import erase_deleted
from annotator.store.models import Training, TrainingStatus, added_models
from annotator.store.people import DESKTOP, Person
from annotator.store.tables import (
    Author,
    Corpus,
    Document,
    ParseRequest,
    Revision,
    State,
    StoredSentence,
    now,
)
from annotator.store.undo_records import Import
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


def rename_document(document: Document, name: str) -> None:
    """Rename a file. It keeps the split that its first name stated."""
    name = " ".join(name.split())
    if not name or len(name) > LONGEST_NAME or "\0" in name:
        raise InputError(f"a file needs a name of 1 to {LONGEST_NAME} characters")
    document.file_name, document.name = document.file_name or document.name, name


def bin_document(session: Session, document: Document) -> None:
    """Move a file to the bin. One that only annotated other files' sentences is refused."""
    imports = select(Import).filter_by(document_id=document.id)
    if not document.size and any(each.changed_document_ids for each in session.scalars(imports)):
        command = shlex.join(["annotator", "import", document.corpus.name, "--undo", document.name])
        raise InputError(
            f"{document.name} has no sentences of its own, so deleting it would take nothing back."
            f" To remove its annotations, undo its import on the Files page or with `{command}`"
        )
    requests = select(ParseRequest).join(StoredSentence).filter_by(document_id=document.id)
    was_waiting = document.unrequested_from is not None or session.scalar(select(requests.exists()))
    cancel_parses(session, document.corpus, document.id)
    # Nothing is asked for a hidden file, so this only remembers that it is to be parsed.
    document.unrequested_from = 0 if was_waiting else None
    document.visible, document.binned_at = False, now()
    _update_batches(session, document)


def restore_document(session: Session, document: Document, parser: Parser) -> str:
    """Take a file out of the bin, and return a report. One that was not parsed stays so."""
    shown = documents_of(session, document.corpus)
    duplicate = next((each for each in shown if each.digest == document.digest), None)
    document.visible, document.binned_at = True, None
    _update_batches(session, document)
    if document.unrequested_from is not None or _was_parsed(session, document, parser):
        request_parses(session, document.corpus, parser, document_id=document.id)
    document.unrequested_from = None
    warning = f" The corpus has the same file as {duplicate.name} too." if duplicate else ""
    return f"Restored {document.name}.{warning}"


def _was_parsed(session: Session, document: Document, parser: Parser) -> bool:
    """Whether a model that runs here has predicted any of it. An imported one does not count."""
    models = [parser.name, *(model.name for model in added_models(session))]
    predictions = (
        select(Revision)
        .join(StoredSentence, StoredSentence.id == Revision.sentence_id)
        .join(Revision.author)
        .where(StoredSentence.document_id == document.id, Revision.state == State.PREDICTED)
    )
    # An earlier release's bundled model had another name, and its predictions have probabilities.
    is_own = Author.name.in_(models) | Revision.doubt.is_not(None)
    return bool(session.scalar(select(predictions.where(is_own).exists())))


def destroy_document(session: Session, document: Document) -> None:
    """Delete a file. The splits are recorded first, or later files could change split."""
    Splits.of(session, document.corpus).settle(session)
    own = select(StoredSentence.id).filter_by(document_id=document.id)
    session.execute(delete(CourseStep).where(CourseStep.sentence_id.in_(own)))
    session.execute(delete(Document).filter_by(id=document.id))


def destroy_and_erase(store: Store, binned: Corpus | Document) -> str:
    """Delete for good a corpus or a file that is in the bin, and return a report."""
    name = former_name(binned) if isinstance(binned, Corpus) else binned.name
    with store.writing() as session:
        current = (
            session.get(Corpus, binned.id, with_for_update=True)
            if isinstance(binned, Corpus)
            else session.get(Document, binned.id, with_for_update=True)
        )
        if current is None or current.binned_at is None:
            raise InputError(f"{name} is no longer in the bin, so nothing was destroyed")
        if isinstance(current, Corpus):
            destroy_corpus(session, current)
        else:
            destroy_document(session, current)
    return erase(store, name)


def erase(store: Store, name: str) -> str:
    """Clear deleted text from the database's files, and return a report."""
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
    """List a corpus's files in the bin, the last to be deleted first."""
    binned = select(Document).filter_by(corpus_id=corpus.id).where(Document.binned_at.is_not(None))
    return session.scalars(binned.order_by(Document.binned_at.desc())).all()


def bin_corpus(session: Session, corpus: Corpus) -> None:
    """Move a corpus to the bin. A line break, which no other name has, frees its name."""
    corpus.name, corpus.binned_at = f"{corpus.name}\n{corpus.id}", now()
    shown = update(Document).filter_by(corpus_id=corpus.id, visible=True)
    session.execute(shown.values(visible=False, binned_at=corpus.binned_at))
    active = update(Training).filter_by(corpus_id=corpus.id, status=TrainingStatus.ACTIVE)
    session.execute(active.values(status=TrainingStatus.CANCELLED))


def restore_corpus(session: Session, corpus: Corpus) -> None:
    """Take a corpus out of the bin, with a number if its name has been taken.

    Documents that were deleted before it stay in the bin.
    """
    with_it = update(Document).filter_by(corpus_id=corpus.id, binned_at=corpus.binned_at)
    session.execute(with_it.values(visible=True, binned_at=None))
    corpus.name, corpus.binned_at = unused_name(session, former_name(corpus)), None


def destroy_corpus(session: Session, corpus: Corpus) -> None:
    session.execute(delete(Corpus).filter_by(id=corpus.id))


def binned_corpora(session: Session, manager: Person = DESKTOP) -> list[Corpus]:
    """List the corpora in the bin that this person manages, the last to be deleted first."""
    binned = select(Corpus).where(Corpus.binned_at.is_not(None), ~Corpus.loading)
    in_order = session.scalars(binned.order_by(Corpus.binned_at.desc()))
    return [corpus for corpus in in_order if manager.holds(Role.MANAGER, corpus.id)]


def former_name(corpus: Corpus) -> str:
    return corpus.name.partition("\n")[0]


def _update_batches(session: Session, document: Document) -> None:
    """Update the file's batches, which do not wait for sentences in the bin."""
    having = select(BatchItem.batch_id).join(StoredSentence).filter_by(document_id=document.id)
    for batch in session.scalars(select(Batch).where(Batch.id.in_(having))).all():
        update_finished(session, batch)
