"""Batches: the manager cuts and assigns them, and an annotator takes one and works through it."""

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.corpus import listing
from annotator.corpus.filters import matching
from annotator.plurals import count_of
from annotator.store.accounts import Role
from annotator.store.batches import Batch, BatchItem, items_in, shown_layers
from annotator.store.tables import Corpus, StoredSentence
from annotator.team import batches
from annotator.team.accounts import annotator_named, annotators_of
from annotator.team.batch_contents import contents_of
from annotator.team.courses import outstanding_courses
from annotator.web.access import hidden_ids, needs, visitor
from annotator.web.requests import (
    entered_number,
    filter_parameters,
    is_confirmed,
    requested_filter,
    requested_number,
    requested_page,
)
from annotator.web.services import corpus_or_404, row_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("batches", __name__)


@blueprint.get("/corpora/<int:corpus_id>/batches")
@needs(Role.MANAGER, keeps_blind=True)
def page(corpus_id: int) -> str:
    """Show the batches. The URL's filter says which sentences the form would cut."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        counts = select(func.count(), func.count(Batch.holder_id), func.count(Batch.finished_at))
        total, held, finished = session.execute(counts.where(Batch.corpus_id == corpus_id)).one()
        number, pages = requested_page(total)
        shown = batches.batches_of(corpus).offset((number - 1) * listing.PAGE_SIZE)
        rows = session.scalars(shown.limit(listing.PAGE_SIZE)).all()
        return render_template(
            "team/batches.html",
            corpus=corpus,
            batches=batches.progress_of(session, rows),
            counts={"total": total, "free": total - held, "finished": finished},
            people=annotators_of(session, corpus),
            found=listing.count_matching(session, corpus, requested_filter()),
            parameters=filter_parameters(),
            usual=batches.Cut(corpus.layers[:1]),
            page=number,
            pages=pages,
        )


@blueprint.post("/corpora/<int:corpus_id>/batches")
@needs(Role.MANAGER, keeps_blind=True)
def cut(corpus_id: int) -> Response:
    form = request.form
    size, overlap = entered_number("size"), entered_number("overlap")
    plan = batches.Cut(
        form.getlist("layers"), size, overlap, "blind" in form, "whole_documents" in form
    )
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        chosen = _chosen_sentences(session, corpus)
        made = batches.cut_batches(session, corpus, chosen, plan, is_confirmed())
        people = [annotator_named(session, corpus, name) for name in form.getlist("people")]
        free = batches.distribute(session, made, people)
    fate = f"with {free:,} free for anyone to take" if free else "and dealt out"
    flash(f"{count_of(len(made), 'batch', 'batches')} cut, {fate}.")
    return redirect(url_for(".page", corpus_id=corpus_id), 303)


@blueprint.get("/batches/<int:batch_id>/sentences")
@needs(Role.REVIEWER)
def contents(batch_id: int) -> str:
    with services().store.reading() as session:
        batch = row_or_404(session, Batch, batch_id, "batch")
        hidden = () if batch.holder_id == visitor().account_id else hidden_ids(batch.corpus_id)
        return render_template(
            "team/batch.html",
            corpus=batch.corpus,
            batch=batch,
            layers=shown_layers(batch),
            sentences=contents_of(session, batch, hidden),
            hidden=hidden,
        )


@blueprint.post("/batches/<int:batch_id>/holder")
@needs(Role.MANAGER, keeps_blind=True)
def assign(batch_id: int) -> Response:
    name = request.form["name"]
    with services().store.writing() as session:
        batch = row_or_404(session, Batch, batch_id, "batch")
        batches.assign(
            session, batch, annotator_named(session, batch.corpus, name) if name else None
        )
    flash(f"Batch {batch.number} is now {f'with {name}' if name else 'free'}.")
    return _back_to_list(batch)


@blueprint.post("/batches/<int:batch_id>/remove")
@needs(Role.MANAGER, keeps_blind=True)
def remove(batch_id: int) -> Response:
    with services().store.writing() as session:
        session.delete(batch := row_or_404(session, Batch, batch_id, "batch"))
    flash(f"Batch {batch.number} is removed. The work done in it stays.")
    return _back_to_list(batch)


@blueprint.post("/batches/<int:batch_id>/undo-cut")
@needs(Role.MANAGER, keeps_blind=True)
def undo_cut(batch_id: int) -> Response:
    with services().store.writing() as session:
        batch = row_or_404(session, Batch, batch_id, "batch")
        report = batches.undo_cut(session, batch, is_confirmed())
    flash(report)
    return redirect(url_for(".page", corpus_id=batch.corpus_id), 303)


@blueprint.post("/corpora/<int:corpus_id>/batches/take")
@needs(Role.ANNOTATOR, keeps_blind=True)
def take(corpus_id: int) -> Response:
    author_id = visitor().account_id or abort(400, "Batches are for people with accounts.")
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        if detour := _to_course(session, corpus):
            return detour
        batch = batches.take_next(session, corpus, author_id)
    if batch is None:
        flash("No batch is left for you.")
        return redirect(url_for("front.page"), 303)
    return redirect(url_for(".resume", batch_id=batch.id), 303)


@blueprint.get("/batches/<int:batch_id>")
@needs(Role.ANNOTATOR, keeps_blind=True)
def resume(batch_id: int) -> Response:
    """Go to where the holder stopped. A finished batch leads home, or with `look` to its start."""
    with services().store.reading() as session:
        batch = row_or_404(session, Batch, batch_id, "batch")
        if batch.holder_id is None or batch.holder_id != visitor().account_id:
            abort(403, f"Batch {batch.number} is not yours.")
        if detour := _to_course(session, batch.corpus):
            return detour
        place = batches.next_open_item(session, batch)
        first = session.scalar(items_in([batch.id]).limit(1))
        if place is None and first and "look" in request.args and shown_layers(batch):
            place = first.sentence_id, shown_layers(batch)[0]
    if place is None:
        flash(f"Batch {batch.number} is finished. Thank you.")
        return redirect(url_for("front.page"))
    return redirect(url_for("workbench.page", sentence_id=place[0], layer=place[1], batch=batch_id))


def _chosen_sentences(session: Session, corpus: Corpus) -> list[int]:
    chosen = matching(corpus, requested_filter()).with_only_columns(StoredSentence.id)
    if "fresh" in request.form:
        chosen = chosen.where(~exists().where(BatchItem.sentence_id == StoredSentence.id))
    most = entered_number("most") if request.form.get("most") else batches.MOST_SENTENCES + 1
    ids = list(session.scalars(chosen.limit(most)))
    if not ids and "fresh" in request.form:
        raise InputError(
            "none of these sentences is outside a batch: untick that to cut them again",
            field="fresh",
        )
    return ids


def _to_course(session: Session, corpus: Corpus) -> Response | None:
    for course in outstanding_courses(session, corpus, visitor()):
        return redirect(url_for("courses.resume", corpus_id=corpus.id, course_id=course.id), 303)
    return None


def _back_to_list(batch: Batch) -> Response:
    page = requested_number("page")
    return redirect(url_for(".page", corpus_id=batch.corpus_id, page=page), 303)
