"""A corpus's files, the imports that can be undone, and its bin."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from werkzeug import Response

from annotator.corpus import bin
from annotator.corpus.imports.undo import describe_undo, imports_of, undo_import
from annotator.corpus.listing import documents_of
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.store.tables import Document
from annotator.web.access import needs
from annotator.web.requests import is_confirmed
from annotator.web.services import binned_document_or_404, corpus_or_404, import_or_404, services
from parser_backend.formats import INPUT_FORMAT_NAMES, get_format

blueprint = Blueprint("documents", __name__, url_prefix="/corpora/<int:corpus_id>/documents")


@blueprint.get("")
@needs(Role.MANAGER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return render_template(
            "corpus/documents.html",
            corpus=corpus,
            documents=documents_of(session, corpus),
            formats={name: get_format(name).title for name in INPUT_FORMAT_NAMES},
            imports=imports_of(session, corpus),
            binned=bin.binned_documents(session, corpus),
        )


@blueprint.post("/<int:document_id>/rename")
@needs(Role.MANAGER)
def rename(corpus_id: int, document_id: int) -> Response:
    with services().store.writing() as session:
        document = session.get_one(Document, document_id)
        bin.rename_document(document, request.form["name"])
    return _back(corpus_id, f"Renamed to {document.name}.")


@blueprint.post("/<int:document_id>/delete")
@needs(Role.MANAGER)
def delete(corpus_id: int, document_id: int) -> Response:
    with services().store.writing() as session:
        document = session.get_one(Document, document_id)
        bin.bin_document(session, document)
    return _back(corpus_id, f"{document.name} is in the bin, below.")


@blueprint.post("/imports/<int:import_id>/undo")
@needs(Role.MANAGER)
def undo(corpus_id: int, import_id: int) -> Response:
    with services().store.reading() as session:
        record = import_or_404(session, corpus_id, import_id)
        if not is_confirmed():
            raise UnconfirmedError(describe_undo(session, record))
    undone = undo_import(services().store, corpus_id, import_id, confirmed=True)
    return _back(corpus_id, undone.report())


@blueprint.post("/bin/<int:binned_id>/restore")
@needs(Role.MANAGER)
def restore(corpus_id: int, binned_id: int) -> Response:
    with services().store.writing() as session:
        document = binned_document_or_404(session, corpus_id, binned_id)
        report = bin.restore_document(session, document, services().parser)
    services().queue.wake()
    return _back(corpus_id, report)


@blueprint.post("/bin/<int:binned_id>/destroy")
@needs(Role.MANAGER)
def destroy(corpus_id: int, binned_id: int) -> Response:
    with services().store.reading() as session:
        document = binned_document_or_404(session, corpus_id, binned_id)
    return _back(corpus_id, bin.destroy_and_erase(services().store, document))


def _back(corpus_id: int, message: str) -> Response:
    flash(message)
    return redirect(url_for(".page", corpus_id=corpus_id), 303)
