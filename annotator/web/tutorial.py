"""The tutorial's pages, one for each step."""

from flask import Blueprint, Response, abort, render_template

from annotator.web.access import Who, needs
from annotator.web.layers import describe_layer
from annotator.web.services import services
from annotator.web.wire import plain, receive, send
from annotator.workbench.sheet import Sheet, Start
from annotator.workbench.tutorial import Step, judge, steps

blueprint = Blueprint("tutorial", __name__, url_prefix="/tutorial")


@blueprint.get("")
@blueprint.get("/<int:number>")
@needs(Who.LOGGED_IN)
def page(number: int = 1) -> str:
    step = _step(number)
    viewer = step.viewer(services().renderer)
    sheets = {step.layer: Sheet.starting_at(viewer, Start.blank(viewer))}
    setup = {
        "number": number,
        "layers": [describe_layer(step.layer)],
        "exercise": {"sentence": viewer.sentence, "right_to_left": False, "sheets": sheets},
    }
    return render_template(
        "tutorial.html", step=step, number=number, total=len(steps()), setup=plain(setup)
    )


@blueprint.post("/<int:number>/verdict")
@needs(Who.LOGGED_IN)
def verdict(number: int) -> Response:
    return send(judge(services().renderer, _step(number), receive(str)))


def _step(number: int) -> Step:
    return (
        steps()[number - 1] if 0 < number <= len(steps()) else abort(404, "There is no such step.")
    )
