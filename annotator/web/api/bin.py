"""Deleting corpora and files to the bin, and bringing them back."""

from datetime import datetime
from typing import cast

from msgspec import Struct
from sqlalchemy import select

from annotator.corpus import bin
from annotator.store import tables
from annotator.store.accounts import Role
from annotator.web.access import Who, needs, visitor
from annotator.web.api.corpora import Corpus, Document, described_corpus, described_document
from annotator.web.api.routing import Operations, Page, Paging
from annotator.web.api.types import Time, zoned
from annotator.web.services import (
    binned_corpus_or_404,
    binned_document_or_404,
    corpus_or_404,
    services,
)

operations = Operations("The bin")


class Binned(Struct):
    """A corpus or a file in the bin. It keeps its `id`, and loses nothing there."""

    id: int
    name: str
    deleted_at: Time


@operations.post("/corpora/<int:corpus_id>/delete")
@needs(Role.MANAGER)
def delete_corpus(corpus_id: int) -> Binned:
    """Move a corpus to the bin. Its name becomes free."""
    with services().store.writing() as session:
        bin.bin_corpus(session, corpus := corpus_or_404(session, corpus_id))
        return _binned(corpus)


@operations.get("/bin")
@needs(Who.LOGGED_IN)
def list_binned_corpora(query: Paging) -> Page[Binned]:
    """The corpora in the bin of which you are a manager."""
    with services().store.reading() as session:
        own = tables.Corpus.id.in_([corpus.id for corpus in bin.binned_corpora(session, visitor())])
        return query.page(session, select(tables.Corpus).where(own), tables.Corpus.id, _binned)


@operations.post("/bin/<int:binned_id>/restore")
@needs(Who.LOGGED_IN)
def restore_corpus(binned_id: int) -> Corpus:
    """Bring back a corpus of which you are a manager. It is numbered if its name has been taken."""
    with services().store.writing() as session:
        bin.restore_corpus(session, corpus := binned_corpus_or_404(session, binned_id, visitor()))
        restored = described_corpus(session, corpus)
    services().queue.wake()
    return restored


@operations.post("/corpora/<int:corpus_id>/documents/<int:document_id>/delete")
@needs(Role.MANAGER)
def delete_document(corpus_id: int, document_id: int) -> Binned:
    """Move a file to its corpus's bin."""
    with services().store.writing() as session:
        bin.bin_document(session, document := session.get_one(tables.Document, document_id))
        return _binned(document)


@operations.get("/corpora/<int:corpus_id>/bin")
@needs(Role.MANAGER)
def list_binned_documents(corpus_id: int, query: Paging) -> Page[Binned]:
    """The files in a corpus's bin."""
    rows = select(tables.Document).filter_by(corpus_id=corpus_id)
    rows = rows.where(tables.Document.binned_at.is_not(None))
    with services().store.reading() as session:
        return query.page(session, rows, tables.Document.id, _binned)


@operations.post("/corpora/<int:corpus_id>/bin/<int:binned_id>/restore")
@needs(Role.MANAGER)
def restore_document(corpus_id: int, binned_id: int) -> Document:
    """Bring back a file. The parser fills what it lacks."""
    with services().store.writing() as session:
        document = binned_document_or_404(session, corpus_id, binned_id)
        bin.restore_document(session, document, services().parser)
    services().queue.wake()
    return described_document(document)


def _binned(row: tables.Corpus | tables.Document) -> Binned:
    name = bin.former_name(row) if isinstance(row, tables.Corpus) else row.name
    return Binned(row.id, name, zoned(cast("datetime", row.binned_at)))
