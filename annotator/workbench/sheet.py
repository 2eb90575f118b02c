"""A sheet: one layer of a sentence, as its editor opens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from sqlalchemy.orm import Session

from annotator.store.notation import decisions_of, guesses_of
from annotator.store.provenance import prediction_behind
from annotator.store.tables import Revision, State
from annotator.store.versions import Stage, Versions
from annotator.workbench.view import Proposal, View, Viewer, doubtful_slots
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
        if prediction is None:
            return start
        decisions, guesses = decisions_of(prediction, sentence), guesses_of(prediction)
        done = revision.state is State.DONE
        accepted = sorted({*decisions, *guesses}) if done else revision.accepted or []
        proposal = Proposal(decisions, doubtful_slots(guesses), accepted)
        return replace(start, proposal=proposal, guesses=guesses, prediction_id=prediction.id)


@dataclass(frozen=True)
class Rival:
    """Another author's finished annotation. Marking the sheet done supersedes it."""

    revision_id: int
    author: str


@dataclass(frozen=True)
class Sheet:
    """`seen_id` is the person's own newest revision, and `conflict` a text that clashed with it."""

    names: Sequence[str]
    start: Start
    view: View
    stage: Stage = Stage.EMPTY
    seen_id: int | None = None
    rivals: Sequence[Rival] = ()
    conflict: str | None = None
    choices: Sequence[str] = ()

    @classmethod
    def starting_at(cls, viewer: Viewer, start: Start) -> Self:
        stage = Stage.PREDICTED if start.state is State.PREDICTED else Stage.EMPTY
        view = viewer.view(start.text, start.proposal)
        return cls(viewer.layer.names(viewer.sentence), start, view, stage)


def open_sheet(session: Session, viewer: Viewer, versions: Versions, person: int | None) -> Sheet:
    """`person` is None for someone who has never saved anything."""
    own = versions.latest().get(person) if person else None
    clash = versions.unsettled_conflict(person) if person else None
    revision = _starting_point(versions, own)
    start = (
        Start.from_revision(session, revision, viewer.sentence) if revision else Start.blank(viewer)
    )
    return Sheet(
        viewer.layer.names(viewer.sentence),
        start,
        viewer.view(clash.text if clash else start.text, start.proposal),
        versions.stage(),
        own.id if own else None,
        [Rival(r.id, r.author.name) for r in versions.contenders() if r.author_id != person],
        clash.text if clash else None,
        revision.choices or () if revision and revision.state is not State.PREDICTED else (),
    )


def _starting_point(versions: Versions, own: Revision | None) -> Revision | None:
    contenders = versions.contenders()
    if own and (own.state is not State.DONE or own in contenders):
        return own
    if contenders:
        return contenders[-1]
    return versions.newest(State.DRAFT) or versions.newest(State.PREDICTED)
