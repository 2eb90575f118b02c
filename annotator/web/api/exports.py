"""Exporting a corpus, as a stream."""

from typing import Annotated, Literal

from flask import Response, abort
from sqlalchemy.orm import Session

from annotator.corpus.exporting import Export
from annotator.corpus.predictors import local_parsers
from annotator.corpus.splits import Splits
from annotator.store.accounts import Role
from annotator.store.tables import Document
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.shapes import Id, about
from annotator.web.api.streams import streamed
from annotator.web.services import corpus_or_404, services
from parser_backend.formats import get_format
from parser_backend.formats.base import Output

operations = Operations("Export")

_SOURCES = "`final`, `parser`, `best` (final, else the parser's), `all`, or an author's name."


class ExportQuery(Input):
    format: Annotated[str, about("One of those that `/install` lists.")] = "conllu"
    source: Annotated[str, about(_SOURCES)] = "final"
    document_id: Annotated[Id | None, about("Only this document.")] = None
    split: Annotated[Literal["train", "dev", "test"] | None, about("Only this split.")] = None
    drafts: Annotated[bool, about("Include drafts, marked as such.")] = False
    complete: Annotated[bool, about("Let the parser complete what is partial.")] = False
    add_ids: Annotated[bool, about("Give an id to each sentence that came without.")] = False
    alignments: Annotated[bool, about("Add the alignments that a file did not bring.")] = False


@operations.get("/corpora/<int:corpus_id>/export", media_type="text/plain")
@needs(Role.VIEWER)
def export_corpus(corpus_id: int, query: ExportQuery) -> Response:
    """The corpus as a file, exactly as `annotator export` writes it."""
    extension = get_format(query.format).extension.lstrip(".")
    with services().store.reading() as session:
        name = f"{corpus_or_404(session, corpus_id).name}.{extension}"
    return streamed(lambda session: _export(session, corpus_id, query).text(), name)


def _export(session: Session, corpus_id: int, query: ExportQuery) -> Export:
    corpus, parsers = corpus_or_404(session, corpus_id), {}
    if query.document_id:
        document = session.get(Document, query.document_id)
        if not (document and document.visible and document.corpus_id == corpus_id):
            abort(404, f"This corpus has no document {query.document_id}.")
    if query.complete:
        parsers = local_parsers(session, services().home, services().parser, corpus)
    return Export(
        session,
        corpus,
        get_format(query.format),
        query.source,
        drafts=query.drafts,
        document_id=query.document_id,
        output=Output(query.add_ids, query.alignments),
        parsers=parsers,
        only=Splits.of(session, corpus).ids_in(query.split) if query.split else None,
    )
