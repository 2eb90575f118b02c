"""A step's page and the requests behind it, for the tutorial and for courses alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flask import Response, abort, render_template
from sqlalchemy.orm import Session

from annotator.drawing.pictures import is_right_to_left
from annotator.store.courses import Course
from annotator.store.tables import Corpus
from annotator.team.courses import passed_keys, record_pass
from annotator.web.access import visitor
from annotator.web.layers import describe_layer
from annotator.web.services import editing_conventions, services
from annotator.web.wire import plain, receive, send
from annotator.workbench.differences import compare
from annotator.workbench.exercises import Step
from annotator.workbench.sheet import Sheet, Start
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer


@dataclass(frozen=True)
class Lessons:
    """The steps that are open, the address of each, and where the last one leads."""

    steps: Sequence[Step]
    url_of: Callable[[Step], str]
    exit_url: str
    course: Course | None = None

    def step(self, key: str) -> Step:
        found = next((step for step in self.steps if step.key == key), None)
        return found or abort(404, "There is no such step.")

    def passed(self, session: Session) -> set[str]:
        id_ = visitor().account_id
        return set() if id_ is None else passed_keys(session, self.course, [id_])[id_]

    def resumed(self, session: Session) -> Step:
        """The first that the visitor has yet to pass."""
        passed = self.passed(session)
        return next((step for step in self.steps if step.key not in passed), self.steps[0])

    def page(self, session: Session, step: Step, corpus: Corpus | None = None) -> str:
        viewer, number = self._viewer(step), self.steps.index(step) + 1
        own = self._corpus_id is not None
        exercise = {
            "sentence": step.sentence,
            "right_to_left": is_right_to_left(step.sentence.text),
            "sheets": {step.layer: Sheet.starting_at(viewer, Start.blank(viewer))},
        }
        setup = {
            "url": self.url_of(step),
            "corpus_id": self._corpus_id,
            "layers": [describe_layer(step.layer, viewer.conventions if own else None)],
            "exercise": exercise,
        }
        return render_template(
            "tutorial.html",
            corpus=corpus,
            lessons=self,
            step=step,
            number=number,
            passed=self.passed(session),
            setup=plain(setup),
        )

    def verdict(self, step: Step) -> Response:
        correct, author_id = step.accepts(receive(str)), visitor().account_id
        if correct and author_id is not None:
            with services().store.writing() as session:
                record_pass(session, self.course, step, author_id)
        return send({"correct": correct})

    def comparison(self, step: Step) -> Response:
        return send(compare(self._viewer(step), receive(str), step.answer, step.unjudged))

    @property
    def _corpus_id(self) -> int | None:
        """The corpus whose labels apply."""
        return self.course.corpus_id if self.course and not self.course.built_in else None

    def _viewer(self, step: Step) -> Viewer:
        conventions = editing_conventions(self._corpus_id, step.layer)
        return Viewer(services().renderer, get_layer(step.layer), step.sentence, conventions)
