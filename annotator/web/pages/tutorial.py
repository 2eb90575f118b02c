"""The tutorial's pages, one for each step."""

from flask import Blueprint, Response, abort, flash, redirect, url_for
from werkzeug import Response as Redirect

from annotator.web.access import Who, needs
from annotator.web.pages.lessons import Lessons
from annotator.web.services import services
from annotator.workbench.exercises import Exercise, steps

blueprint = Blueprint("tutorial", __name__, url_prefix="/tutorial")


@blueprint.get("")
@blueprint.get("/<int:number>")
@needs(Who.LOGGED_IN)
def page(number: int | None = None) -> str:
    lessons = _lessons()
    with services().store.reading() as session:
        return lessons.page(session, lessons.resumed(session) if number is None else _step(number))


@blueprint.get("/end")
@needs(Who.LOGGED_IN)
def end() -> Redirect:
    flash("That was the whole tutorial. As you annotate, the ? key recalls the notation.")
    return redirect(url_for("front.page"))


@blueprint.post("/<int:number>/verdict")
@needs(Who.LOGGED_IN)
def verdict(number: int) -> Response:
    return _lessons().verdict(_step(number))


@blueprint.post("/<int:number>/comparison")
@needs(Who.LOGGED_IN)
def comparison(number: int) -> Response:
    return _lessons().comparison(_step(number))


def _lessons() -> Lessons:
    def url_of(step: Exercise) -> str:
        return url_for("tutorial.page", number=steps().index(step) + 1)

    return Lessons(steps(), url_of, url_for("tutorial.end"))


def _step(number: int) -> Exercise:
    return (
        steps()[number - 1] if 0 < number <= len(steps()) else abort(404, "There is no such step.")
    )
