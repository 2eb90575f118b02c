"""The one function that writes annotations."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import not_
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.bulk import insert_rows
from annotator.store.doubt import doubt_in, refresh_doubts
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, pack_guess
from annotator.store.standings import put_stages
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence
from annotator.store.versions import Stage, Versions, load_versions
from parser_backend.item import Guess

LONGEST_SITTING = 24 * 3600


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
    blind: bool = False
    """Whether its author was at work in a blind batch."""

    @property
    def key(self) -> tuple[int, str]:
        return self.sentence_id, self.notation.layer


class Written(NamedTuple):
    """What became of an entry. `id` is its revision's."""

    id: int
    state: State
    conflict: bool


def write_annotations(session: Session, entries: Sequence[Entry]) -> list[Written]:
    """Append a revision for each entry, and bring the standings up to date.

    An invalid value can only be a draft. A draft replaces the draft just before it from the same
    sitting. A save that is based on an old revision, or on old tokens, is kept as a conflict.
    """
    if not entries:
        return []
    tokenisations = _lock(session, {entry.sentence_id for entry in entries})
    versions = load_versions(session, tokenisations, {entry.notation.layer for entry in entries})
    uses = Counter(entry.key for entry in entries)
    # Nearly all that an import or a model brings is alone on its layer, and can go in at once.
    is_alone = [uses[entry.key] == 1 and entry.key not in versions for entry in entries]
    alone = _begin(session, list(compress(entries, is_alone)), tokenisations)
    others = _append(session, list(compress(entries, map(not_, is_alone))), tokenisations, versions)
    stages = {
        key: versions[key].stage() if key in versions else _stage_of(alone[key]) for key in uses
    }
    put_stages(session, stages)
    _update_doubts(session, [entry for entry in entries if entry.state is State.PREDICTED])
    return [alone.get(entry.key) or next(others) for entry in entries]


def _begin(
    session: Session, entries: Sequence[Entry], tokenisations: Mapping[int, int | None]
) -> dict[tuple[int, str], Written]:
    """Write entries that are each the only revision of their sentence and layer."""
    if not entries:
        return {}
    rows = [_columns(entry, Versions(), tokenisations[entry.sentence_id]) for entry in entries]
    insert_rows(session, Revision, rows)
    found = session.execute(
        select(Revision.sentence_id, Revision.layer, Revision.id)
        .where(Revision.sentence_id.in_({entry.sentence_id for entry in entries}))
        .where(Revision.layer.in_({entry.notation.layer for entry in entries}))
    )
    ids = {(sentence_id, layer): id_ for sentence_id, layer, id_ in found}
    return {
        entry.key: Written(ids[entry.key], row["state"], row["conflict"])
        for entry, row in zip(entries, rows, strict=True)
    }


def _stage_of(only: Written) -> Stage:
    return Stage.EMPTY if only.conflict else Stage(only.state)


def _append(
    session: Session,
    entries: Sequence[Entry],
    tokenisations: Mapping[int, int | None],
    versions: Mapping[tuple[int, str], Versions],
) -> Iterator[Written]:
    """Write entries in the light of what came before each, and add them to `versions`."""
    revisions = []
    for entry in entries:
        history = versions[entry.key]
        revision = Revision(**_columns(entry, history, tokenisations[entry.sentence_id]))
        if replaced := _replaced_autosave(revision, history):
            revision.parent_id = replaced.parent_id
            history.revisions.remove(replaced)
            session.delete(replaced)
        history.revisions.append(revision)
        revisions.append(revision)
    session.add_all(revisions)
    session.flush()
    return (Written(revision.id, revision.state, revision.conflict) for revision in revisions)


def _lock(session: Session, sentence_ids: Collection[int]) -> dict[int, int | None]:
    """Hold the sentences against other writers, and give the tokenisation that each has now."""
    rows = session.execute(
        select(StoredSentence.id, StoredSentence.tokenisation_id, StoredSentence.joined_to_id)
        .where(StoredSentence.id.in_(sentence_ids))
        .order_by(StoredSentence.id)
        .with_for_update()
    )
    return {id_: None if joined else tokenisation for id_, tokenisation, joined in rows}


def _columns(entry: Entry, history: Versions, current_tokenisation: int | None) -> dict[str, Any]:
    notation = entry.notation
    own_done = history.in_force().get(entry.author_id)
    still_superseded = own_done.supersedes if own_done else None
    return {
        "sentence_id": entry.sentence_id,
        "layer": notation.layer,
        "author_id": entry.author_id,
        "tokenisation_id": entry.tokenisation_id,
        "state": State.DRAFT if entry.state is State.DONE and not notation.valid else entry.state,
        "value": notation.canonical,
        "typed": None if notation.text == notation.canonical else notation.text,
        "parent_id": entry.parent_id,
        "prediction_id": entry.prediction_id,
        "supersedes": sorted({*entry.supersedes, *(still_superseded or ())}) or None,
        "accepted": sorted(entry.accepted) or None,
        "reproposed": dict(entry.reproposed) or None,
        "rejected": sorted(map(list, entry.rejected)) or None,
        "guesses": {slot: pack_guess(guess) for slot, guess in entry.guesses.items()} or None,
        "doubt": doubt_in(entry.guesses),
        "choices": list(entry.choices) or None,
        "details": dict(entry.details) or None,
        "came_with": entry.came_with,
        "sitting": entry.sitting.id if entry.sitting else None,
        "seconds": entry.seconds and min(max(entry.seconds, 0), LONGEST_SITTING),
        "blind": entry.blind,
        "conflict": entry.tokenisation_id != current_tokenisation or _is_stale(entry, history),
    }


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
