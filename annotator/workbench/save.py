"""Saving what a person has typed, asking first where it touches finished work."""

from dataclasses import dataclass, field, replace
from typing import Literal

from sqlalchemy import update
from sqlalchemy.orm import Session

from annotator.store.batches import BatchItem, batches_with, finish_items
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import LabelsInUse, conventions_of
from annotator.store.engine import Store
from annotator.store.notation import Notation, decisions_of, reproposed
from annotator.store.people import DESKTOP, Person
from annotator.store.revisions import (
    EditSession,
    RevisionEntry,
    effect_of,
    undo_revisions,
    write_annotations,
)
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Effect, Stage, Versions, load_versions, versions_on
from annotator.store.tables import (
    Comment,
    CommentKind,
    Corpus,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from annotator.workbench.comments import add_remark
from annotator.workbench.layer_state import LayerStatus, layer_status
from annotator.workbench.visibility import Visibility, visibility_of
from parser_backend.guidance import Decision
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class Save:
    """A request to save. `RevisionEntry` and `EditSession` explain the fields that they share."""

    text: str
    state: Literal["draft", "done", "skipped"]
    tokenisation_id: int
    sitting: str
    seen_id: int | None = None
    parent_id: int | None = None
    prediction_id: int | None = None
    supersedes: list[int] = field(default_factory=list)
    accepted: list[str] = field(default_factory=list)
    rejected: list[Decision] = field(default_factory=list)
    proposed: dict[str, str] | None = None
    """The model's decisions as they now stand, unless they are still the prediction's."""
    seconds: float | None = None
    batch_id: int | None = None
    reason: str = ""
    """Why it is skipped."""
    blind: bool | None = None
    """Whether its page was that of a blind batch."""
    confirmed: bool = False
    allow_empty: bool = False
    """For a program, which never sends an empty annotation by a slip of the hand."""


@dataclass(frozen=True)
class SaveResult:
    """What was saved. `state` is `draft` if the text was meant as done but has errors."""

    revision_id: int
    state: State
    status: LayerStatus
    conflict: bool
    refusal: str | None = None
    """Why it does not count, though it is kept."""

    @property
    def stage(self) -> Stage:
        return self.status.stage


def save_annotation(
    store: Store, sentence_id: int, layer: str, save: Save, person: Person = DESKTOP
) -> SaveResult:
    """Check an annotation, and store it as a new revision.

    Raises `UnconfirmedError`, and writes nothing, where the person has to be asked first.
    """
    with store.reading() as session:
        row = session.get_one(StoredSentence, sentence_id)
        tokenisation = session.get(Tokenisation, save.tokenisation_id)
        if tokenisation is None or tokenisation.document_id != row.document_id:
            raise InputError("these tokens are not the sentence's: reload the page")
        corpus_id = row.document.corpus_id
        conventions = conventions_of(session, row.document.corpus, layer)
        sentence = unpack_tokenisation(tokenisation)
        amendments = _amendments(session, sentence_id, layer, sentence, save)
    notation = Notation.read(layer, save.text, sentence, conventions)
    with store.writing() as session:
        # No other save may come between the question and the write.
        row = session.get_one(StoredSentence, sentence_id, with_for_update=True)
        author_id = person.writer_id(session)
        before = versions_on(session, sentence_id, layer)
        visibility = visibility_of(session, person, row, save.batch_id)
        sources = [r for r in before.revisions if r.id in (save.parent_id, save.prediction_id)]
        refusal = visibility.objection(layer, sources, bool(save.proposed) or save.blind is False)
        entry = _entry(
            sentence_id, author_id, visibility, notation, save, before, refusal is not None
        )
        entry = replace(
            entry, ruling=visibility.settles_disputes and _is_ruling(entry, before, person)
        )
        counts = not refusal and entry.tokenisation_id == row.tokenisation_id
        if entry.state is not State.DRAFT and counts and not save.confirmed:
            _ask(entry, visibility.of(before), None if save.allow_empty else sentence)
        (written,) = write_annotations(session, [replace(entry, reproposed=amendments)])
        if written.state is State.DONE and not refusal:
            labels = LabelsInUse()
            labels.add(layer, notation.value)
            labels.store(session, session.get_one(Corpus, corpus_id))
        if written.state is not State.DRAFT and not written.conflict:
            finish_items(session, author_id, sentence_id, layer)
        if written.state is State.SKIPPED and save.reason.strip() and not refusal:
            add_remark(session, sentence_id, author_id, save.reason, CommentKind.SKIP, layer=layer)
        after = visibility.of(versions_on(session, sentence_id, layer))
        status = layer_status(after, author_id, session.get_one(Revision, written.id))
        return SaveResult(written.id, written.state, status, written.conflict, refusal)


def undo_skip(
    store: Store, sentence_id: int, layer: str, person: Person = DESKTOP, confirmed: bool = False
) -> None:
    """Put back in force what the person's skip set aside. The skip stays in the history."""
    with store.writing() as session:
        row = session.get_one(StoredSentence, sentence_id, with_for_update=True)
        author_id, visibility = person.writer_id(session), visibility_of(session, person, row)
        if visibility.objection(layer, (), assisted=False):
            raise InputError("this sentence is not open to you now, so its skip cannot be undone")
        versions = visibility.of(versions_on(session, sentence_id, layer))
        after, skips = Versions(list(versions.revisions)), []
        while (own := after.settled().get(author_id)) and own.state is State.SKIPPED:
            after.revisions.remove(own)
            skips.append(own.id)
        if not skips:
            raise InputError("you have no skip here to undo")
        if Effect(versions.status(), after.status()).leaves_export and not confirmed:
            raise UnconfirmedError(
                "This brings back a version that differs from the final one, so 1 finished"
                " annotation leaves the export until the dispute is settled."
            )
        undo_revisions(session, skips)
        _withdraw_reason(session, sentence_id, author_id)
        if own is None:
            _reopen_items(session, author_id, sentence_id, layer)


def _reopen_items(session: Session, author_id: int, sentence_id: int, layer: str) -> None:
    """Reopen the layer in the person's unfinished batches.

    A finished batch stays so: its holder may since have seen the others' work.
    """
    for batch in batches_with(session, sentence_id):
        if batch.holder_id == author_id and batch.finished_at is None:
            slot = session.get_one(BatchItem, (batch.id, sentence_id))
            slot.finished = [name for name in slot.finished if name != layer]


def _withdraw_reason(session: Session, sentence_id: int, author_id: int) -> None:
    """Settle the reason for a skip, unless the sentence is still skipped on another layer."""
    layers = load_versions(session, [sentence_id]).values()
    own = (versions.settled().get(author_id) for versions in layers)
    if not any(each and each.state is State.SKIPPED for each in own):
        reasons = update(Comment).filter_by(sentence_id=sentence_id, author_id=author_id)
        session.execute(reasons.filter_by(kind=CommentKind.SKIP).values(settled=True))


def _ask(entry: RevisionEntry, seen: Versions, sentence: Sentence | None) -> None:
    """Raise UnconfirmedError if a save needs confirming.

    It asks only of what the person may see: a question must not give away others' work in a batch.

    Without a `sentence`, an empty annotation is taken as meant.
    """
    effect = effect_of(entry, seen)
    question = effect.question()
    if question is None and entry.state is State.SKIPPED:
        question = _about_skipping(effect, seen)
    if question is None and sentence and _is_untouched_and_empty(entry, seen, sentence):
        question = "Nothing is annotated here. This makes the empty annotation final."
    if question:
        raise UnconfirmedError(question)


def _about_skipping(effect: Effect, seen: Versions) -> str | None:
    if effect.before.ruling and effect.after.final:
        return (
            "A reviewer has ruled on this sentence, so it stays in the export though you skip it."
        )
    if effect.before.stage is Stage.DISPUTED and effect.after.stage is Stage.SKIPPED:
        return f"This sets aside {len(seen.contenders())} finished annotations that are in dispute."
    return None


def _is_untouched_and_empty(entry: RevisionEntry, seen: Versions, sentence: Sentence) -> bool:
    """Whether a save finishes an empty annotation that was never filled, predicted or done."""
    notation = entry.notation
    if entry.state is not State.DONE or not notation.valid:
        return False
    own = (r for r in seen.revisions if r.author_id == entry.author_id or r.id == entry.parent_id)
    return notation.value == get_layer(notation.layer).empty(sentence) and not any(
        r.value != notation.canonical or r.state in (State.PREDICTED, State.DONE) for r in own
    )


def _amendments(
    session: Session, sentence_id: int, layer: str, sentence: Sentence, save: Save
) -> dict[str, str | None]:
    if save.proposed is None:
        return {}
    revisions = versions_on(session, sentence_id, layer).revisions
    prediction = next((each for each in revisions if each.id == save.prediction_id), None)
    return reproposed(decisions_of(prediction, sentence) if prediction else {}, save.proposed)


def _entry(
    sentence_id: int,
    author_id: int,
    visibility: Visibility,
    notation: Notation,
    save: Save,
    before: Versions,
    refused: bool,
) -> RevisionEntry:
    """Build the revision to write, trusting the page only on revisions that the person may see."""
    states = {revision.id: revision.state for revision in visibility.of(before).revisions}
    own = before.latest().get(author_id)
    supersedes = [id_ for id_ in save.supersedes if states.get(id_) is State.DONE]
    parent_id = own.id if own and own.sitting == save.sitting else save.parent_id
    return RevisionEntry(
        sentence_id,
        save.tokenisation_id,
        author_id,
        notation,
        State(save.state),
        # Even one that is now hidden, so that work begun from another's is never independent.
        parent_id=parent_id if any(r.id == parent_id for r in before.history()) else None,
        prediction_id=save.prediction_id if save.prediction_id in states else None,
        supersedes=supersedes if visibility.may_supersede(before) else (),
        accepted=save.accepted if save.state != "done" else (),
        rejected=save.rejected,
        sitting=EditSession(save.sitting, save.seen_id),
        seconds=save.seconds,
        blind=not refused and visibility.works_blind_on(notation.layer),
        refused=refused,
    )


def _is_ruling(entry: RevisionEntry, before: Versions, person: Person) -> bool:
    """Whether a reviewer's save is a ruling: it replaces one, or settles a dispute that they saw.

    Someone who works alone only corrects, and is not asked about it afterwards.
    """
    status, in_team = before.status(), person.account_id is not None
    others = (r for r in before.contenders() if r.author_id != entry.author_id)
    has_seen = all(r.id in entry.supersedes for r in others)
    return status.ruling is not None or (in_team and status.stage is Stage.DISPUTED and has_seen)
