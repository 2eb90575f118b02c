"""Exporting a corpus, as a stream."""

from collections import deque

from flask import Response, abort
from sqlalchemy.orm import Session

from annotator.corpus.export import Export, ExportRequest, open_export
from annotator.corpus.export_account import ExportAccount
from annotator.corpus.listing import documents_of
from annotator.store.accounts import Role
from annotator.web.access import needs
from annotator.web.api.routing import Operations
from annotator.web.responses import streamed
from annotator.web.services import corpus_or_404, services

operations = Operations("Export")


@operations.get(
    "/corpora/<int:corpus_id>/export", media_type="text/plain", also=("application/zip",)
)
@needs(Role.VIEWER)
def export_corpus(corpus_id: int, query: ExportRequest) -> Response:
    """The corpus as a file, exactly as `annotator export` writes it. For `brat`, it is a zip."""
    with services().store.reading() as session:
        name = _export(session, corpus_id, query).file_name
    return streamed(lambda session: _export(session, corpus_id, query).download(), name)


@operations.get("/corpora/<int:corpus_id>/export/account")
@needs(Role.VIEWER)
def export_account(corpus_id: int, query: ExportRequest) -> ExportAccount:
    """What the same export writes, and what it leaves out and why."""
    with services().store.reading() as session:
        export = _export(session, corpus_id, query)
        deque(export.preview(), maxlen=0)
        return export.account()


def _export(session: Session, corpus_id: int, query: ExportRequest) -> Export:
    corpus = corpus_or_404(session, corpus_id)
    if query.document_id not in (None, *(each.id for each in documents_of(session, corpus))):
        abort(404, f"This corpus has no file {query.document_id}.")
    return open_export(session, corpus, query, services().home, services().parser)
