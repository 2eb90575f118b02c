"""A sheet: one layer of a sentence, as its editor opens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from sqlalchemy.orm import Session

from annotator.store.notation import guesses_of
from annotator.store.provenance import prediction_behind, proposed_in
from annotator.store.tables import Revision, State
from annotator.store.versions import Stage, Versions
from annotator.workbench.proposal import Proposal, doubtful_slots
from annotator.workbench.sheet_status import SheetStatus, sheet_status
from annotator.workbench.sight import Sight
from annotator.workbench.twins import Twin
from annotator.workbench.view import View, Viewer
from parser_backend.item import Annotation, Guess
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class Start:
    """What the editor is filled with, and where that came from."""

    text: str
    proposal: Proposal = field(default_factory=Proposal)
    guesses: Mapping[str, Guess] = field(default_factory=dict)
    revision_id: int | None = None
    prediction_id: int | None = None
    author: str | None = None
    state: State | None = None

    @classmethod
    def blank(cls, viewer: Viewer) -> Self:
        return cls(viewer.layer.write(viewer.layer.empty(viewer.sentence), viewer.sentence))

    @classmethod
    def from_prediction(cls, viewer: Viewer, prediction: Annotation) -> Self:
        """For a prediction that is not stored."""
        value = viewer.layer.narrow(prediction.value, viewer.conventions)
        decisions = viewer.layer.graph(value, viewer.sentence).decisions()
        proposal = Proposal(decisions, doubtful_slots(prediction.guesses))
        text = viewer.layer.write(value, viewer.sentence)
        return cls(
            text, proposal, prediction.guesses, None, None, prediction.author, State.PREDICTED
        )

    @classmethod
    def from_revision(cls, session: Session, revision: Revision, sentence: Sentence) -> Self:
        start = cls(
            revision.text,
            revision_id=revision.id,
            author=revision.author.name,
            state=revision.state,
        )
        prediction = prediction_behind(session, revision)
        decisions = proposed_in(session, revision, sentence)
        guesses = guesses_of(prediction) if prediction else {}
        done = revision.state is State.DONE
        accepted = sorted({*decisions, *guesses}) if done else revision.accepted or []
        rejected = [(slot, value) for slot, value in revision.rejected or ()]
        return replace(
            start,
            proposal=Proposal(decisions, doubtful_slots(guesses), accepted, rejected),
            guesses=guesses,
            prediction_id=prediction.id if prediction else None,
        )


@dataclass(frozen=True)
class Rival:
    """Another author's finished annotation. Marking the sheet done supersedes it."""

    revision_id: int
    author: str


@dataclass(frozen=True)
class Conflict:
    """A save that clashed with another, and the state that it was to have."""

    text: str
    state: State


@dataclass(frozen=True)
class Sheet:
    """`seen_id` is the person's own newest revision, and `conflict` a save that clashed with it.

    `twin` is the identical sentence whose annotation it starts from.
    """

    names: Sequence[str]
    start: Start
    view: View
    status: SheetStatus
    seen_id: int | None = None
    rivals: Sequence[Rival] = ()
    conflict: Conflict | None = None
    choices: Sequence[str] = ()
    twin: Twin | None = None

    @property
    def stage(self) -> Stage:
        return self.status.stage

    @classmethod
    def starting_at(cls, viewer: Viewer, start: Start) -> Self:
        stage = Stage.PREDICTED if start.state is State.PREDICTED else Stage.EMPTY
        view = viewer.view(start.text, start.proposal)
        return cls(
            viewer.layer.names(viewer.sentence), start, view, SheetStatus(stage, stage, stage)
        )


def open_sheet(
    session: Session,
    viewer: Viewer,
    everything: Versions,
    sight: Sight,
    model: str,
    twin: Twin | None,
) -> Sheet:
    """Where nobody has begun, it starts from the twin's annotation, or else from the model's."""
    versions, person = sight.of(everything), sight.author_id or 0
    newest, clash = everything.latest().get(person), versions.unsettled_conflict(person)
    work = _work_so_far(versions, versions.latest().get(person))
    twin = None if work else twin
    if twin:
        start = Start(twin.text, author=twin.author, state=State.DRAFT)
    elif revision := work or versions.prediction(model):
        start = Start.from_revision(session, revision, viewer.sentence)
    else:
        start = Start.blank(viewer)
    objections = versions.status().objections if sight.settles_disputes else ()
    return Sheet(
        viewer.layer.names(viewer.sentence),
        start,
        viewer.view(clash.text if clash else start.text, start.proposal),
        sheet_status(versions, sight.author_id, clash or work),
        newest.id if newest else None,
        [Rival(r.id, r.author.name) for r in (*sight.replaceable(everything), *objections)],
        Conflict(clash.text, clash.state) if clash else None,
        work.choices or () if work else (),
        twin,
    )


def _work_so_far(versions: Versions, own: Revision | None) -> Revision | None:
    contenders, ruling = versions.contenders(), versions.ruling()
    if own and own.state is State.DRAFT and (ruling is None or own.id > ruling.id):
        return own
    if contenders:
        return own if own in contenders else contenders[-1]
    # What a skip holds back is still the work to go on from.
    return own or next(reversed(versions.withheld()), None) or versions.newest(State.DRAFT)
