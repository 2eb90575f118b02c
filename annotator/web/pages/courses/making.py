"""A manager's pages: a course's settings and lessons, and the choice of its sentences."""

from dataclasses import replace

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.corpus import listing
from annotator.corpus.filters import MARKS
from annotator.plurals import count_of
from annotator.store.accounts import Role
from annotator.store.courses import Course
from annotator.store.status import Stage
from annotator.team import courses
from annotator.team.courses import allow_another_try, rows_of, trainees_of, withheld_steps
from annotator.web.access import needs
from annotator.web.pages.courses.taking import course_or_404
from annotator.web.requests import entered_text, filter_parameters, requested_filter, requested_page
from annotator.web.services import LARGEST_ID, corpus_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("making", __name__)

_MOVES = {"earlier": -1, "later": 1}


@blueprint.post("")
@needs(Role.MANAGER)
def create(corpus_id: int) -> Response:
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        course = courses.create_course(
            session, corpus, entered_text("title"), entered_text("layer")
        )
    return _to(".sentences", course)


@blueprint.post("/tutorial")
@needs(Role.MANAGER)
def adopt_tutorial(corpus_id: int) -> Response:
    with services().store.writing() as session:
        course = courses.adopt_tutorial(session, corpus_or_404(session, corpus_id))
    return _to(".page", course)


@blueprint.get("/<int:course_id>/edit")
@needs(Role.MANAGER)
def page(corpus_id: int, course_id: int, refusal: str = "") -> str:
    with services().store.reading() as session:
        course = course_or_404(session, corpus_id, course_id)
        return render_template(
            "team/courses/edit.html",
            corpus=corpus_or_404(session, corpus_id),
            course=course,
            rows=rows_of(session, course),
            withheld=withheld_steps(session, course),
            attributes=courses.attributes_of(session, course),
            refusal=refusal,
            longest_title=courses.LONGEST_TITLE,
        )


@blueprint.post("/<int:course_id>/edit")
@needs(Role.MANAGER)
def save(corpus_id: int, course_id: int) -> ResponseReturnValue:
    """Save the course. Every button of the page does, so that no lesson is lost."""
    try:
        with services().store.writing() as session:
            course = course_or_404(session, corpus_id, course_id)
            _apply_form(session, course)
    except InputError as error:
        return page(corpus_id, course_id, str(error)), 400
    if "add" in request.form:
        return _to(".sentences", course)
    if moved := next((request.form[name] for name in _MOVES if name in request.form), None):
        return _to(".page", course, f"step-{moved}")
    flash("The course is saved.")
    return _to(".page", course)


@blueprint.post("/<int:course_id>/delete")
@needs(Role.MANAGER)
def delete(corpus_id: int, course_id: int) -> Response:
    with services().store.writing() as session:
        course = course_or_404(session, corpus_id, course_id)
        session.delete(course)
    flash(f"“{course.title}” is deleted.")
    return redirect(url_for("courses.page", corpus_id=corpus_id), 303)


@blueprint.post("/<int:course_id>/pupils/<int:pupil_id>/retry")
@needs(Role.MANAGER)
def retry(corpus_id: int, course_id: int, pupil_id: int) -> Response:
    with services().store.writing() as session:
        course = course_or_404(session, corpus_id, course_id)
        pupils = {
            pupil.id: pupil for pupil in trainees_of(session, corpus_or_404(session, corpus_id))
        }
        pupil = pupils.get(pupil_id) or abort(404, "There is no such person in this corpus.")
        allow_another_try(session, course, pupil.id)
    flash(f"{pupil.name} can try those steps again.")
    return redirect(url_for("courses.page", corpus_id=corpus_id), 303)


@blueprint.get("/<int:course_id>/sentences")
@needs(Role.MANAGER)
def sentences(corpus_id: int, course_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        course = course_or_404(session, corpus_id, course_id)
        chosen = replace(requested_filter(), layer=course.layer, stage=Stage.DONE)
        found = listing.count_matching(session, corpus, chosen)
        number, pages = requested_page(found)
        return render_template(
            "team/courses/sentences.html",
            corpus=corpus,
            course=course,
            present={row.sentence_id for row in rows_of(session, course)},
            chosen=chosen,
            marks=MARKS,
            parameters=filter_parameters(),
            found=found,
            sentences=listing.list_page(session, corpus, chosen, number),
            page=number,
            pages=pages,
        )


@blueprint.post("/<int:course_id>/sentences")
@needs(Role.MANAGER)
def add(corpus_id: int, course_id: int) -> Response:
    ids = [id_ for id_ in request.form.getlist("sentence", type=int) if 0 < id_ <= LARGEST_ID]
    with services().store.writing() as session:
        course = course_or_404(session, corpus_id, course_id)
        added = courses.add_steps(session, course, ids)
    flash(f"Added {count_of(added, 'step')}.")
    return _to(".page", course)


def _apply_form(session: Session, course: Course) -> None:
    form = request.form
    offered, judged = form.getlist("offered"), form.getlist("judged")
    unjudged = {*course.unjudged, *offered}.difference(judged)
    courses.revise_course(session, course, entered_text("title"), "required" in form, unjudged)
    named = {row.id: f"lesson-{row.id}" for row in rows_of(session, course)}
    lessons = {id_: entered_text(name) for id_, name in named.items() if name in form}
    courses.write_lessons(session, course, lessons)
    for name, by in _MOVES.items():
        if step_id := form.get(name, type=int):
            courses.move_step(session, course, step_id, by)
    if step_id := form.get("remove", type=int):
        courses.remove_step(session, course, step_id)


def _to(endpoint: str, course: Course, anchor: str | None = None) -> Response:
    url = url_for(endpoint, corpus_id=course.corpus_id, course_id=course.id, _anchor=anchor)
    return redirect(url, 303)
