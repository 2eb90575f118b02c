"""A step's page and the requests behind it, for the tutorial and for courses alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flask import Response, abort, render_template
from sqlalchemy.orm import Session

from annotator.store.courses import Course
from annotator.store.tables import Corpus
from annotator.team.courses import StepOutcome, is_required_of, outcomes_in, record_outcome
from annotator.web.access import visitor
from annotator.web.editors import describe_layer
from annotator.web.requests import plain, receive, send
from annotator.web.services import editing_conventions, services
from annotator.workbench.differences import compare
from annotator.workbench.exercises import Exercise
from annotator.workbench.layer_state import LayerState, Start
from annotator.workbench.view import Viewer
from parser_backend.drawing.pictures import is_right_to_left
from parser_backend.layers import get_layer


@dataclass(frozen=True)
class Lessons:
    """The steps that are open, the address of each, and where the last one leads."""

    steps: Sequence[Exercise]
    url_of: Callable[[Exercise], str]
    exit_url: str
    course: Course | None = None

    def step(self, key: str) -> Exercise:
        found = next((step for step in self.steps if step.key == key), None)
        return found or abort(404, "There is no such step.")

    def outcomes(self, session: Session) -> dict[str, StepOutcome]:
        id_ = visitor().author_id(session)
        return {} if id_ is None else outcomes_in(session, self.course, [id_])[id_]

    def resumed(self, session: Session) -> Exercise:
        """Return the first step that the visitor has neither passed nor seen, or else the first."""
        outcomes = self.outcomes(session)
        return next((step for step in self.steps if step.key not in outcomes), self.steps[0])

    def page(self, session: Session, step: Exercise, corpus: Corpus | None = None) -> str:
        viewer, number = self._viewer(step), self.steps.index(step) + 1
        own = self._corpus_id is not None
        exercise = {
            "sentence": step.sentence,
            "right_to_left": is_right_to_left(step.sentence.text),
            "states": {step.layer: LayerState.starting_at(viewer, Start.blank(viewer))},
        }
        setup = {
            "url": self.url_of(step),
            "corpus_id": self._corpus_id,
            "layers": [describe_layer(step.layer, viewer.conventions if own else None)],
            "exercise": exercise,
            "outcome": self.outcomes(session).get(step.key),
            "required": is_required_of(session, self.course, visitor()),
        }
        return render_template(
            "workbench/tutorial.html",
            corpus=corpus,
            lessons=self,
            step=step,
            number=number,
            setup=plain(setup),
        )

    def verdict(self, step: Exercise) -> Response:
        correct = step.accepts(attempt := receive(str))
        outcome = self._record(step, StepOutcome.PASSED) if correct else None
        faults = [] if correct else step.faults(attempt)
        return send({"correct": correct, "outcome": outcome, "faults": faults})

    def comparison(self, step: Exercise) -> Response:
        attempt = receive(str)
        compared = compare(self._viewer(step), attempt, step.answer, step.unjudged)
        outcome = self._record(
            step, StepOutcome.PASSED if step.accepts(attempt) else StepOutcome.SEEN
        )
        return send({"comparison": compared, "outcome": outcome})

    def _record(self, step: Exercise, outcome: StepOutcome) -> StepOutcome:
        with services().store.writing() as session:
            return record_outcome(session, self.course, step, visitor().writer_id(session), outcome)

    @property
    def _corpus_id(self) -> int | None:
        """The corpus whose labels apply."""
        return self.course.corpus_id if self.course and not self.course.built_in else None

    def _viewer(self, step: Exercise) -> Viewer:
        conventions = editing_conventions(self._corpus_id, step.layer)
        return Viewer(services().renderer, get_layer(step.layer), step.sentence, conventions)
