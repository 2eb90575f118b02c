"""One layer of a sentence as its editor opens: its text, source, status and duplicates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from sqlalchemy import Select, Text, cast, func, select
from sqlalchemy.orm import Session, aliased

from annotator.corpus.listing import documents_of, number_of
from annotator.store.notation import guesses_of, prediction_behind, proposed_in
from annotator.store.status import Note, Stage, Versions, load_versions
from annotator.store.tables import (
    CachedStatus,
    Document,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from annotator.workbench.view import Proposal, View, Viewer, doubtful_slots
from annotator.workbench.visibility import Visibility
from parser_backend.item import Annotation, Guess
from parser_backend.sentence import Sentence

# A sentence's status on a layer, as the workbench says it beside one text.


@dataclass(frozen=True)
class LayerStatus:
    """A layer's status as the workbench shows it. Each `_by` is an author's name."""

    stage: Stage
    title: str
    mark: str
    """The stage or note whose symbol goes with the title. It is `done` only for the final value."""
    differs: bool = False
    """Whether the export holds something other than the text."""
    final_id: int | None = None
    final_by: str | None = None
    changed_by: str | None = None
    ruled_by: str | None = None
    objections_by: Sequence[str] = ()
    objected: bool = False
    """Whether one of the objections is this person's."""
    skipped_by: str | None = None
    withheld: bool = False
    """Whether a skip keeps finished work out of the export."""
    may_undo_skip: bool = False


def layer_status(versions: Versions, author_id: int | None, shown: Revision | None) -> LayerStatus:
    """Describe a layer's status to one person.

    `versions` are those that the person may see, and `shown` holds the text in their editor.
    """
    status, own = versions.status(), versions.settled().get(author_id or 0)
    final, ruling = status.final, status.ruling
    differs = final is not None and (shown is None or shown.value != final.value)
    if status.change:
        title, mark = status.title, Note.CHANGED.value
    elif differs:
        title, mark = "not the final version", Note.CHANGED.value
    else:
        title, mark = status.title, status.stage.value
    skip = (ruling or versions.newest(State.SKIPPED)) if status.stage is Stage.SKIPPED else None
    return LayerStatus(
        status.stage,
        title,
        mark,
        differs,
        final_id=final.id if final else None,
        final_by=_name(final),
        changed_by=_name(status.change),
        ruled_by=_name(ruling),
        objections_by=[each.author.name for each in status.objections],
        objected=own in status.objections,
        skipped_by=_name(skip),
        withheld=bool(versions.withheld()),
        may_undo_skip=own is not None and own.state is State.SKIPPED and ruling in (None, own),
    )


def _name(revision: Revision | None) -> str | None:
    return revision.author.name if revision else None


# A sentence that the corpus has finished once is offered the same annotation again.


_MOST_CONSIDERED = 200


@dataclass(frozen=True)
class Duplicate:
    """A finished sentence with the same text and tokens.

    `number` is its place in the corpus, and `text` its final annotation.
    """

    sentence_id: int
    number: int
    author: str
    text: str


def finished_duplicates(
    session: Session, row: StoredSentence, visibility: Visibility | None = None
) -> dict[str, Duplicate]:
    """For each layer, the last to be finished of the sentences with the same text and tokens.

    In a batch, it is not one that someone else has finished since the cut.
    """
    corpus = row.document.corpus
    latest = {layer: sentence_id for sentence_id, layer in session.execute(_finished_like(row))}
    if not latest:
        return {}
    versions = load_versions(session, set(latest.values()), corpus.layers)
    duplicates, documents = {}, documents_of(session, corpus)
    for layer, sentence_id in latest.items():
        final = versions[sentence_id, layer].final()
        if final and (visibility is None or visibility.admits(final)):
            number = number_of(session.get_one(StoredSentence, sentence_id), documents)
            duplicates[layer] = Duplicate(sentence_id, number, final.author.name, final.text)
    return duplicates


def _finished_like(row: StoredSentence) -> Select[int, str]:
    """Build the query for identical sentences' finished layers, in the order of finishing."""
    own = aliased(Tokenisation)
    tokens = select(cast(own.tokens, Text)).where(own.id == row.tokenisation_id).scalar_subquery()
    alike = (
        select(CachedStatus.sentence_id, CachedStatus.layer)
        .join(StoredSentence)
        .join(Document)
        .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
        .where(Tokenisation.text == row.tokenisation.text, StoredSentence.id != row.id)
        .where(cast(Tokenisation.tokens, Text) == tokens)
        .where(Document.corpus_id + 0 == row.document.corpus_id)  # `+ 0`: search by text
        .where(
            Document.visible, StoredSentence.position.is_not(None), CachedStatus.stage == Stage.DONE
        )
        .order_by(StoredSentence.id.desc())
        .limit(_MOST_CONSIDERED)
        .subquery()
    )
    finished = select(func.max(Revision.id)).filter_by(
        sentence_id=alike.c.sentence_id, layer=alike.c.layer, state=State.DONE
    )
    finished = finished.where(~Revision.conflict, ~Revision.undone)
    return select(alike.c.sentence_id, alike.c.layer).order_by(finished.scalar_subquery())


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
        """Start from a prediction that is not stored."""
        value = viewer.layer.predictor().narrow(prediction.value, viewer.conventions)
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
    """Another author's finished annotation. Marking the layer done supersedes it."""

    revision_id: int
    author: str


@dataclass(frozen=True)
class Conflict:
    """A save that clashed with another, and the state that it was to have."""

    text: str
    state: State


@dataclass(frozen=True)
class LayerState:
    """All that the editor needs to open one layer of a sentence.

    `seen_id` is the person's own newest revision, and `conflict` a save that clashed with it.

    `duplicate` is the identical sentence whose annotation it starts from.
    """

    names: Sequence[str]
    start: Start
    view: View
    status: LayerStatus
    seen_id: int | None = None
    rivals: Sequence[Rival] = ()
    conflict: Conflict | None = None
    choices: Sequence[str] = ()
    duplicate: Duplicate | None = None

    @property
    def stage(self) -> Stage:
        return self.status.stage

    @classmethod
    def starting_at(cls, viewer: Viewer, start: Start) -> Self:
        stage = Stage.PREDICTED if start.state is State.PREDICTED else Stage.EMPTY
        view = viewer.view(start.text, start.proposal)
        return cls(
            viewer.layer.names(viewer.sentence), start, view, LayerStatus(stage, stage, stage)
        )


def open_layer(
    session: Session,
    viewer: Viewer,
    everything: Versions,
    visibility: Visibility,
    model: str,
    duplicate: Duplicate | None,
) -> LayerState:
    """Build the editor's state for one layer.

    Where nobody has begun, it starts from a duplicate's annotation, or the model's.
    """
    versions, person = visibility.of(everything), visibility.author_id or 0
    newest, clash = everything.latest().get(person), versions.unsettled_conflict(person)
    work = work_so_far(versions, versions.latest().get(person))
    duplicate = None if work else duplicate
    if duplicate:
        start = Start(duplicate.text, author=duplicate.author, state=State.DRAFT)
    elif revision := work or versions.prediction(model):
        start = Start.from_revision(session, revision, viewer.sentence)
    else:
        start = Start.blank(viewer)
    objections = versions.status().objections if visibility.settles_disputes else ()
    return LayerState(
        viewer.layer.names(viewer.sentence),
        start,
        viewer.view(clash.text if clash else start.text, start.proposal),
        layer_status(versions, visibility.author_id, clash or work),
        newest.id if newest else None,
        [Rival(r.id, r.author.name) for r in (*visibility.replaceable(everything), *objections)],
        Conflict(clash.text, clash.state) if clash else None,
        work.choices or () if work else (),
        duplicate,
    )


def work_so_far(versions: Versions, own: Revision | None) -> Revision | None:
    contenders, ruling = versions.contenders(), versions.ruling()
    if own and own.state is State.DRAFT and (ruling is None or own.id > ruling.id):
        return own
    if contenders:
        return own if own in contenders else contenders[-1]
    # What a skip holds back is still the work to go on from.
    return own or next(reversed(versions.withheld()), None) or versions.newest(State.DRAFT)
