"""The list of courses, and their steps. All of it is open to those who work blind."""

from flask import Blueprint, abort, redirect, render_template, url_for
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.store.accounts import Role
from annotator.store.courses import Course
from annotator.team.courses import LONGEST_TITLE, courses_of, open_steps, progress_in, trainees_of
from annotator.web.access import needs, visitor
from annotator.web.pages.lessons import Lessons
from annotator.web.services import corpus_or_404, row_or_404, services
from annotator.workbench.exercises import Exercise

blueprint = Blueprint("courses", __name__, url_prefix="/corpora/<int:corpus_id>/courses")


@blueprint.get("")
@needs(Role.VIEWER, keeps_blind=True)
def page(corpus_id: int) -> str:
    own_id = visitor().account_id or 0
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        courses = courses_of(session, corpus)
        pupils = trainees_of(session, corpus) if visitor().holds(Role.MANAGER, corpus_id) else []
        ids = [own_id, *(pupil.id for pupil in pupils)]
        return render_template(
            "team/courses/list.html",
            corpus=corpus,
            courses=courses,
            pupils=pupils,
            own_id=own_id,
            progress={course.id: progress_in(session, course, ids) for course in courses},
            longest_title=LONGEST_TITLE,
        )


@blueprint.get("/<int:course_id>")
@needs(Role.VIEWER, keeps_blind=True)
def resume(corpus_id: int, course_id: int) -> Response:
    with services().store.reading() as session:
        lessons = _lessons(session, corpus_id, course_id)
        if not lessons.steps:
            return redirect(url_for(".page", corpus_id=corpus_id))
        return redirect(lessons.url_of(lessons.resumed(session)))


@blueprint.get("/<int:course_id>/steps/<key>")
@needs(Role.VIEWER, keeps_blind=True)
def step(corpus_id: int, course_id: int, key: str) -> str:
    with services().store.reading() as session:
        lessons = _lessons(session, corpus_id, course_id)
        return lessons.page(session, lessons.step(key), corpus_or_404(session, corpus_id))


@blueprint.post("/<int:course_id>/steps/<key>/verdict")
@needs(Role.VIEWER, keeps_blind=True)
def verdict(corpus_id: int, course_id: int, key: str) -> Response:
    with services().store.reading() as session:
        lessons = _lessons(session, corpus_id, course_id)
    return lessons.verdict(lessons.step(key))


@blueprint.post("/<int:course_id>/steps/<key>/comparison")
@needs(Role.VIEWER, keeps_blind=True)
def comparison(corpus_id: int, course_id: int, key: str) -> Response:
    with services().store.reading() as session:
        lessons = _lessons(session, corpus_id, course_id)
    return lessons.comparison(lessons.step(key))


def course_or_404(session: Session, corpus_id: int, course_id: int) -> Course:
    course = row_or_404(session, Course, course_id, "course")
    return course if course.corpus_id == corpus_id else abort(404, "There is no such course here.")


def _lessons(session: Session, corpus_id: int, course_id: int) -> Lessons:
    def url_of(step: Exercise) -> str:
        return url_for(".step", corpus_id=corpus_id, course_id=course_id, key=step.key)

    course = course_or_404(session, corpus_id, course_id)
    batches_await = course.required and not visitor().holds(Role.MANAGER, corpus_id)
    exit_url = url_for("front.page") if batches_await else url_for(".page", corpus_id=corpus_id)
    return Lessons(open_steps(session, course), url_of, exit_url, course)
