"""Deleting a hidden document for good, without making others wait."""

from collections.abc import Iterator

from sqlalchemy import delete, select

from annotator.batching import BATCH_SIZE
from annotator.store.engine import Store
from annotator.store.tables import Document, Tokenisation
from annotator.store.turns import Turns


def discard_document(store: Store, document_id: int) -> None:
    """One that is on show is left alone."""
    turns = Turns(store)
    for ids in turns.batches(_tokenisation_ids(store, document_id)):
        with turns.writing() as session:
            # Sentences and revisions go with their tokens.
            session.execute(delete(Tokenisation).where(Tokenisation.id.in_(ids)))
    with turns.writing() as session:
        session.execute(delete(Document).filter_by(id=document_id, visible=False))


def _tokenisation_ids(store: Store, document_id: int) -> Iterator[int]:
    hidden = (
        select(Tokenisation.id).join(Document).where(Document.id == document_id, ~Document.visible)
    )
    last = 0
    while True:
        with store.reading() as session:
            following = hidden.where(Tokenisation.id > last).order_by(Tokenisation.id)
            ids = session.scalars(following.limit(BATCH_SIZE)).all()
        if not ids:
            return
        yield from ids
        last = ids[-1]
