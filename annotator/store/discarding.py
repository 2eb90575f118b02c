"""Deleting a hidden document or corpus for good, without making others wait."""

from collections.abc import Iterator

from sqlalchemy import delete, select

from annotator.batching import BATCH_SIZE
from annotator.store.engine import Store
from annotator.store.tables import Corpus, Document, StoredSentence, Tokenisation
from annotator.store.turns import Turns


def discard_document(store: Store, document_id: int) -> None:
    """One that is on show is left alone."""
    turns = Turns(store)
    # Revisions go with their sentences.
    for table in (StoredSentence, Tokenisation):
        for ids in turns.batches(_ids(store, table, document_id)):
            with turns.writing(staged=True) as session:
                session.connection().execute(delete(table).where(table.id.in_(ids)))
    with turns.writing() as session:
        session.execute(delete(Document).filter_by(id=document_id, visible=False))


def discard_corpus(store: Store, corpus_id: int) -> None:
    """Only one that is still `loading`."""
    loading = select(Corpus.id).filter_by(id=corpus_id, loading=True)
    with store.reading() as session:
        ids = session.scalars(select(Document.id).where(Document.corpus_id.in_(loading))).all()
    for id_ in ids:
        discard_document(store, id_)
    with store.writing() as session:
        session.execute(delete(Corpus).filter_by(id=corpus_id, loading=True))


def _ids(
    store: Store, table: type[StoredSentence | Tokenisation], document_id: int
) -> Iterator[int]:
    hidden = select(table.id).join(Document).where(Document.id == document_id, ~Document.visible)
    with store.reading() as session:
        yield from session.scalars(hidden.execution_options(yield_per=BATCH_SIZE))
