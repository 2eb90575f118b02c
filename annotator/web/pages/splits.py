"""Seeing and setting a corpus's train, dev and test splits."""

from collections import Counter, defaultdict

from flask import Blueprint, flash, redirect, render_template, request, url_for
from sqlalchemy import select
from werkzeug import Response

from annotator.corpus.listing import PAGE_SIZE, documents_of
from annotator.corpus.splits import Reason, SplitRequest, Splits, set_split
from annotator.store.accounts import Role
from annotator.store.releases import Split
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
        splits = Splits.of(session, corpus)
        counts = defaultdict[int, Counter[Split]](Counter)
        reasons = defaultdict[int, Counter[Reason]](Counter)
        for document_id, _, _, members, *_ in splits.sections:
            counts[document_id].update(splits.of_sentence[member.id] for member in members)
            reasons[document_id].update(splits.reasons[member.id] for member in members)
        return render_template(
            "corpus/splits.html",
            corpus=corpus,
            documents=[each for each in documents_of(session, corpus) if each.id in counts],
            total=splits.counts(),
            counts=counts,
            reasons=reasons,
        )


@blueprint.get("/<int:document_id>")
@needs(Role.VIEWER)
def document(corpus_id: int, document_id: int) -> str:
    """One file's sentences, under the sections that go to a split together."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        splits = Splits.of(session, corpus)
        sections = [each for each in splits.sections if each.file_id == document_id]
        listed = [(section, member.id) for section in sections for member in section.members]
        number, pages = requested_page(len(listed))
        shown = listed[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]
        rows = select(StoredSentence).where(StoredSentence.id.in_([id_ for _, id_ in shown]))
        return render_template(
            "corpus/document_splits.html",
            corpus=corpus,
            document=session.get_one(Document, document_id),
            splits=splits,
            has_sections=len(sections) > 1,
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
