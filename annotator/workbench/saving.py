"""Saving what a person has typed."""

from dataclasses import dataclass, field, replace
from typing import Literal

from sqlalchemy.orm import Session

from annotator.store.engine import Store
from annotator.store.label_sets import LabelsInUse, conventions_of
from annotator.store.notation import Notation, decisions_of
from annotator.store.people import DESKTOP, Person
from annotator.store.provenance import reproposed
from annotator.store.sentences import unpack_tokenisation
from annotator.store.slots import finish_slots
from annotator.store.tables import CommentKind, Corpus, State, StoredSentence, Tokenisation
from annotator.store.versions import Stage, Versions, versions_on
from annotator.store.writing import Entry, Sitting, write_annotations
from annotator.workbench.remarks import add_remark
from annotator.workbench.sight import Sight, sight_on
from parser_backend.guidance import Decision
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class Save:
    """`writing.Entry` and `writing.Sitting` say what these mean."""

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


@dataclass(frozen=True)
class Saved:
    """`state` is `draft` if the text was meant as done but has errors."""

    revision_id: int
    state: State
    stage: Stage
    conflict: bool


def save_annotation(
    store: Store, sentence_id: int, layer: str, save: Save, person: Person = DESKTOP
) -> Saved:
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
        author_id = person.writer_id(session)
        before = versions_on(session, sentence_id, layer)
        sight = sight_on(session, person, row, save.batch_id)
        entry = _entry(sentence_id, author_id, sight, notation, save, before)
        (revision,) = write_annotations(session, [replace(entry, reproposed=amendments)])
        if revision.state is State.DONE:
            labels = LabelsInUse()
            labels.add(layer, notation.value)
            labels.store(session, session.get_one(Corpus, corpus_id))
        if revision.state is not State.DRAFT and not revision.conflict:
            finish_slots(session, author_id, sentence_id, layer)
        if revision.state is State.SKIPPED and save.reason.strip():
            add_remark(session, sentence_id, author_id, save.reason, CommentKind.SKIP)
        after = versions_on(session, sentence_id, layer)
        return Saved(revision.id, revision.state, sight.of(after).stage(), revision.conflict)


def _amendments(
    session: Session, sentence_id: int, layer: str, sentence: Sentence, save: Save
) -> dict[str, str | None]:
    if save.proposed is None:
        return {}
    revisions = versions_on(session, sentence_id, layer).revisions
    prediction = next((each for each in revisions if each.id == save.prediction_id), None)
    return reproposed(decisions_of(prediction, sentence) if prediction else {}, save.proposed)


def _entry(
    sentence_id: int, author_id: int, sight: Sight, notation: Notation, save: Save, before: Versions
) -> Entry:
    """The page's word is taken only for revisions that the person was allowed to see."""
    states = {revision.id: revision.state for revision in sight.of(before).revisions}
    own = before.latest().get(author_id)
    supersedes = [id_ for id_ in save.supersedes if states.get(id_) is State.DONE]
    parent_id = own.id if own and own.sitting == save.sitting else save.parent_id
    return Entry(
        sentence_id,
        save.tokenisation_id,
        author_id,
        notation,
        State(save.state),
        parent_id=parent_id if parent_id in states else None,
        prediction_id=save.prediction_id if save.prediction_id in states else None,
        supersedes=supersedes if sight.may_supersede(before) else (),
        accepted=save.accepted if save.state != "done" else (),
        rejected=save.rejected,
        sitting=Sitting(save.sitting, save.seen_id),
        seconds=save.seconds,
        blind=sight.works_blind_on(notation.layer),
    )
