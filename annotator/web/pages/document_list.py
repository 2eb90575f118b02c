"""A corpus's documents with their progress, and one document with its id and metadata."""

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from annotator.corpus.document_edits import DocumentEditor
from annotator.corpus.documents import document_in, documents_page, progress_in
from annotator.corpus.listing import PAGE_SIZE, documents_of
from annotator.store.accounts import Role
from annotator.store.documents import document_of
from annotator.web.access import needs, visitor
from annotator.web.requests import (
    entered_text,
    is_confirmed,
    requested_bookmark,
    requested_number,
    requested_text,
    send,
)
from annotator.web.services import corpus_or_404, sentence_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("document_list", __name__)


@blueprint.get("/corpora/<int:corpus_id>/docs")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    file_id, text = requested_number("file"), requested_text("q").strip()
    with services().store.reading() as session:
        corpus, bookmark = corpus_or_404(session, corpus_id), requested_bookmark()
        beside = document_in(session, corpus, bookmark.sentence_id) if bookmark else None
        after = not (beside and bookmark) or bookmark.after
        found = documents_page(
            session, corpus, PAGE_SIZE + 1, beside, after=after, file_id=file_id, text=text
        )
        shown, has_more = found[:PAGE_SIZE] if after else found[-PAGE_SIZE:], len(found) > PAGE_SIZE
        return render_template(
            "corpus/document_list.html",
            corpus=corpus,
            files=[file for file in documents_of(session, corpus) if file.size],
            chosen={"file": file_id, "q": text or None},
            documents=[(each, progress_in(session, each, corpus.layers)) for each in shown],
            has_earlier=bool(beside) if after else has_more,
            has_later=has_more or not after,
        )


@blueprint.get("/sentences/<int:sentence_id>/about-document")
@needs(Role.VIEWER)
def about(sentence_id: int) -> str:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        corpus, document = row.document.corpus, document_of(session, row)
        return render_template(
            "corpus/document.html",
            corpus=corpus,
            document=document,
            opening=sentence_or_404(session, document.id).tokenisation.text,
            counts=progress_in(session, document, corpus.layers),
        )


@blueprint.post("/sentences/<int:sentence_id>/about-document")
@needs(Role.ANNOTATOR)
def describe(sentence_id: int) -> ResponseReturnValue:
    """Save the form. An entry whose name and value are both cleared is removed."""
    pairs = zip(request.form.getlist("name"), request.form.getlist("value"), strict=False)
    entries = [(key.strip(), value) for key, value in pairs if key.strip() or value.strip()]
    if len(dict(entries)) < len(entries):
        raise InputError("two entries have the same name")
    with services().store.writing() as session:
        _editor(session, sentence_id).describe(entered_text("id"), dict(entries))
    flash("Saved.")
    return redirect(url_for(".about", sentence_id=sentence_id), 303)


@blueprint.post("/sentences/<int:sentence_id>/start-document")
@needs(Role.REVIEWER)
def start(sentence_id: int) -> Response:
    with services().store.writing() as session:
        return send(_editor(session, sentence_id).start().name)


@blueprint.post("/sentences/<int:sentence_id>/join-document")
@needs(Role.REVIEWER)
def join(sentence_id: int) -> Response:
    with services().store.writing() as session:
        return send(_editor(session, sentence_id).join().name)


def _editor(session: Session, sentence_id: int) -> DocumentEditor:
    return DocumentEditor(session, sentence_or_404(session, sentence_id), visitor(), is_confirmed())
