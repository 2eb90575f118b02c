"""The document to which a page is narrowed."""

from sqlalchemy.orm import Session

from annotator.corpus.documents import document_in
from annotator.store.documents import StoredDocument
from annotator.store.tables import Corpus
from annotator.web.requests import requested_number


def requested_document(session: Session, corpus: Corpus) -> StoredDocument | None:
    """`within` is the id of one of its sentences."""
    within = requested_number("within")
    return document_in(session, corpus, within) if within else None
