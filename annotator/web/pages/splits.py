"""Seeing and setting a corpus's train, dev and test splits."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from sqlalchemy import select
from werkzeug import Response

from annotator.corpus.listing import PAGE_SIZE, documents_of
from annotator.corpus.splits import SplitRequest, set_split
from annotator.store.accounts import Role
from annotator.store.tables import Document, StoredSentence
from annotator.web.access import needs
from annotator.web.requests import is_confirmed, requested_number, requested_page
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("splits", __name__, url_prefix="/corpora/<int:corpus_id>/splits")


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        splits = services().splits.of(session, corpus)
        return render_template(
            "corpus/splits.html",
            corpus=corpus,
            documents=[each for each in documents_of(session, corpus) if each.id in splits.counts],
            total=splits.total(),
            counts=splits.counts,
            reasons=splits.reasons,
        )


@blueprint.get("/<int:document_id>")
@needs(Role.VIEWER)
def document(corpus_id: int, document_id: int) -> str:
    """One file's sentences, under the sections that go to a split together."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        splits = services().splits.of(session, corpus)
        places = splits.places_of(document_id)
        number, pages = requested_page(len(places))
        shown = list(map(splits.at, places[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]))
        rows = select(StoredSentence).where(StoredSentence.id.in_([each.id for each in shown]))
        return render_template(
            "corpus/document_splits.html",
            corpus=corpus,
            document=session.get_one(Document, document_id),
            splits=splits,
            has_sections=any(each.section.places != places for each in shown),
            shown=shown,
            sentences={row.id: row for row in session.scalars(rows)},
            page=number,
            pages=pages,
        )


@blueprint.post("/<int:document_id>")
@needs(Role.MANAGER)
def set_document(corpus_id: int, document_id: int) -> Response:
    wanted = SplitRequest(request.form["split"], document_id, confirmed=is_confirmed())
    flash(set_split(services().store, corpus_id, wanted))
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


@blueprint.post("/<int:document_id>/sentences")
@needs(Role.MANAGER)
def set_sentences(corpus_id: int, document_id: int) -> Response:
    """Set some sentences' split. A ticked section sends all its sentences' ids in one field."""
    ids = " ".join(request.form.getlist("sentences")).split()
    if not ids or not all(map(str.isdecimal, ids)):
        raise InputError("tick the sentences to move")
    wanted = SplitRequest(request.form["split"], None, list(map(int, ids)), is_confirmed())
    flash(set_split(services().store, corpus_id, wanted))
    place = {"corpus_id": corpus_id, "document_id": document_id, "page": requested_number("page")}
    return redirect(url_for(".document", **place), 303)  # type: ignore[arg-type]
