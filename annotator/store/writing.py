"""The one function that writes annotations."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.doubt import doubt_in, refresh_doubts
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, pack_guess
from annotator.store.tables import Corpus, Document, Revision, Standing, State, StoredSentence
from annotator.store.versions import Versions, load_versions
from parser_backend.item import Guess


@dataclass(frozen=True)
class Sitting:
    """One spell of editing in one page. `seen_id` is the author's newest revision known there."""

    id: str
    seen_id: int | None


@dataclass(frozen=True)
class Entry:
    """A revision to be written."""

    sentence_id: int
    tokenisation_id: int
    author_id: int
    notation: Notation
    state: State
    parent_id: int | None = None
    """The revision that the work started from."""
    prediction_id: int | None = None
    """The prediction that it goes back to, through any number of parents."""
    supersedes: Collection[int] = ()
    """Others' `done` revisions that this one replaces, once it is done itself."""
    accepted: Collection[str] = ()
    """The slots in which a person has confirmed the prediction."""
    reproposed: Mapping[str, str | None] = field(default_factory=dict)
    """How the model's proposal has come to differ from that prediction. None empties a slot."""
    rejected: Collection[tuple[str, str]] = ()
    """The proposals that a person has removed, each as a slot and its value."""
    guesses: Mapping[str, Guess] = field(default_factory=dict)
    choices: Sequence[str] = ()
    """What was decided for the author when the work was carried over to new tokens."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """What an imported file said of the annotation."""
    came_with: dict[str, Any] | None = None
    """That file's metadata for the sentence, where the sentence already had other."""
    sitting: Sitting | None = None
    seconds: float | None = None
    """The active time that the sitting has taken so far. Its later saves include it."""


def write_annotations(session: Session, entries: Sequence[Entry]) -> list[Revision]:
    """Append a revision for each entry, and bring the standings up to date.

    An invalid value can only be a draft. A draft replaces the draft just before it from the same
    sitting. A save that is based on an old revision, or on old tokens, is kept as a conflict.
    """
    sentence_ids = {entry.sentence_id for entry in entries}
    tokenisations = _lock(session, sentence_ids)
    versions = load_versions(session, sentence_ids, {entry.notation.layer for entry in entries})
    revisions = []
    for entry in entries:
        history = versions[entry.sentence_id, entry.notation.layer]
        revision = _revision(entry, history, tokenisations[entry.sentence_id])
        if replaced := _replaced_autosave(revision, history):
            revision.parent_id = replaced.parent_id
            history.revisions.remove(replaced)
            session.delete(replaced)
        history.revisions.append(revision)
        revisions.append(revision)
    session.add_all(revisions)
    session.flush()
    _update_standings(session, versions)
    _update_doubts(session, [entry for entry in entries if entry.state is State.PREDICTED])
    return revisions


def _lock(session: Session, sentence_ids: Collection[int]) -> dict[int, int | None]:
    """Hold the sentences against other writers, and give the tokenisation that each has now."""
    rows = session.execute(
        select(StoredSentence.id, StoredSentence.tokenisation_id, StoredSentence.joined_to_id)
        .where(StoredSentence.id.in_(sentence_ids))
        .order_by(StoredSentence.id)
        .with_for_update()
    )
    return {id_: None if joined else tokenisation for id_, tokenisation, joined in rows}


def _revision(entry: Entry, history: Versions, current_tokenisation: int | None) -> Revision:
    notation = entry.notation
    own_done = history.in_force().get(entry.author_id)
    still_superseded = own_done.supersedes if own_done else None
    return Revision(
        sentence_id=entry.sentence_id,
        layer=notation.layer,
        author_id=entry.author_id,
        tokenisation_id=entry.tokenisation_id,
        state=State.DRAFT if entry.state is State.DONE and not notation.valid else entry.state,
        value=notation.canonical,
        typed=None if notation.text == notation.canonical else notation.text,
        parent_id=entry.parent_id,
        prediction_id=entry.prediction_id,
        supersedes=sorted({*entry.supersedes, *(still_superseded or ())}) or None,
        accepted=sorted(entry.accepted) or None,
        reproposed=dict(entry.reproposed) or None,
        rejected=sorted(map(list, entry.rejected)) or None,
        guesses={slot: pack_guess(guess) for slot, guess in entry.guesses.items()} or None,
        doubt=doubt_in(entry.guesses),
        choices=list(entry.choices) or None,
        details=dict(entry.details) or None,
        came_with=entry.came_with,
        sitting=entry.sitting.id if entry.sitting else None,
        seconds=entry.seconds,
        conflict=entry.tokenisation_id != current_tokenisation or _is_stale(entry, history),
    )


def _is_stale(entry: Entry, history: Versions) -> bool:
    latest = history.latest().get(entry.author_id)
    if entry.sitting is None or latest is None:
        return False
    # The page may never have heard the answer to its own last save.
    return latest.id != entry.sitting.seen_id and latest.sitting != entry.sitting.id


def _replaced_autosave(revision: Revision, history: Versions) -> Revision | None:
    if revision.sitting is None or revision.state is not State.DRAFT or not history.revisions:
        return None
    last = history.revisions[-1]
    alike = all(
        getattr(last, column) == getattr(revision, column)
        for column in ("author_id", "sitting", "state", "conflict", "tokenisation_id")
    )
    return last if alike else None


def _update_standings(session: Session, versions: Mapping[tuple[int, str], Versions]) -> None:
    known = session.scalars(
        select(Standing).where(Standing.sentence_id.in_({id_ for id_, _ in versions}))
    )
    standings = {(standing.sentence_id, standing.layer): standing for standing in known}
    for (sentence_id, layer), history in versions.items():
        if standing := standings.get((sentence_id, layer)):
            standing.stage = history.stage()
        else:
            session.add(Standing(sentence_id=sentence_id, layer=layer, stage=history.stage()))
    session.flush()


def _update_doubts(session: Session, predictions: Sequence[Entry]) -> None:
    if not predictions:
        return
    predicted = StoredSentence.id.in_({entry.sentence_id for entry in predictions})
    owners = select(Document.corpus_id).join(StoredSentence).where(predicted)
    for corpus in session.scalars(select(Corpus).where(Corpus.id.in_(owners))).all():
        own = select(StoredSentence).join(Document).where(predicted)
        own = own.where(Document.corpus_id + 0 == corpus.id)  # `+ 0`: search by sentence
        for layer in {entry.notation.layer for entry in predictions}:
            refresh_doubts(session, own, layer, chosen_model(corpus, layer))
