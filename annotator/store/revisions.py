"""Appending revisions, and undoing them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import not_
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.store.models import chosen_model
from annotator.store.notation import Notation
from annotator.store.sql import insert_rows
from annotator.store.status import Effect, Stage, Status, Versions, load_versions
from annotator.store.status_cache import doubt_in, put_statuses, refresh_doubts
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence
from parser_backend.item import Guess
from parser_backend.problem import InputError

LONGEST_EDIT_SESSION = 24 * 3600


@dataclass(frozen=True)
class EditSession:
    """One run of edits in one page. `seen_id` is the author's newest revision known there."""

    id: str
    seen_id: int | None


@dataclass(frozen=True)
class RevisionEntry:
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
    """Others' `done` revisions that this one replaces, once it is done or skipped itself."""
    ruling: bool = False
    """Whether it is a reviewer's ruling. Nothing but another ruling replaces one."""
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
    sitting: EditSession | None = None
    seconds: float | None = None
    """The active time that the sitting has taken so far. Its later saves include it."""
    blind: bool = False
    """Whether its author was at work in a blind batch."""
    refused: bool = False
    """Whether its author was not allowed this work. It is kept as a conflict."""

    @property
    def key(self) -> tuple[int, str]:
        return self.sentence_id, self.notation.layer


class Written(NamedTuple):
    """What became of an entry. `id` is its revision's."""

    id: int
    state: State
    conflict: bool


def write_annotations(session: Session, entries: Sequence[RevisionEntry]) -> list[Written]:
    """Append a revision for each entry, and update the status cache.

    An invalid value can only be a draft. A save that is based on an old revision, or on old
    tokens, is kept as a conflict.
    """
    if not entries:
        return []
    tokenisations = _lock(session, {entry.sentence_id for entry in entries})
    versions = load_versions(session, tokenisations, {entry.notation.layer for entry in entries})
    uses = Counter(entry.key for entry in entries)
    # Nearly all that an import or a model brings is alone on its layer, and can go in at once.
    is_alone = [uses[e.key] == 1 and e.key not in versions and not e.ruling for e in entries]
    alone = _begin(session, list(compress(entries, is_alone)), tokenisations)
    others = _append(session, list(compress(entries, map(not_, is_alone))), tokenisations, versions)
    statuses = {key: versions[key].status() for key in uses if key not in alone}
    for key, only in alone.items():
        statuses[key] = Status(Stage.EMPTY if only.conflict else Stage(only.state))
    put_statuses(session, statuses)
    _update_doubts(session, [entry.key for entry in entries if entry.state is State.PREDICTED])
    return [alone.get(entry.key) or next(others) for entry in entries]


def effect_of(entry: RevisionEntry, versions: Versions) -> Effect:
    """What writing the entry would do to a sentence with these versions. Nothing is written."""
    newest = max((revision.id for revision in versions.history()), default=0)
    revision = Revision(id=newest + 1, **_columns(entry, versions, entry.tokenisation_id))
    return Effect(versions.status(), Versions([*versions.revisions, revision]).status())


def undo_revisions(session: Session, ids: Collection[int], undone: bool = True) -> None:
    """Put back in force what these revisions replaced. They stay in the history."""
    session.flush()
    touched: defaultdict[int, list[Revision]] = defaultdict(list)
    for batch in batched(sorted(ids)):
        for revision in session.scalars(select(Revision).where(Revision.id.in_(batch))):
            touched[revision.sentence_id].append(revision)
    for batch in batched(sorted(touched)):
        tokenisations = _lock(session, batch)
        revisions = [revision for sentence_id in batch for revision in touched.pop(sentence_id)]
        for revision in revisions:
            revision.undone = undone
        session.flush()
        versions = load_versions(session, batch, {revision.layer for revision in revisions})
        for (sentence_id, _), history in versions.items():
            _require_tokens(history, tokenisations[sentence_id])
        put_statuses(session, {key: history.status() for key, history in versions.items()})
        predictions = (r for r in revisions if r.state is State.PREDICTED)
        _update_doubts(session, [(r.sentence_id, r.layer) for r in predictions])


def _require_tokens(versions: Versions, tokenisation_id: int | None) -> None:
    """Refuse live annotations of other tokens, which would be exported with the wrong words."""
    live = (*versions.latest().values(), *versions.in_force().values(), *versions.contenders())
    if tokenisation_id and any(r.tokenisation_id != tokenisation_id for r in live):
        raise InputError("the sentence's tokens have been changed since: undo that change first")


def _begin(
    session: Session, entries: Sequence[RevisionEntry], tokenisations: Mapping[int, int | None]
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


def _append(
    session: Session,
    entries: Sequence[RevisionEntry],
    tokenisations: Mapping[int, int | None],
    versions: Mapping[tuple[int, str], Versions],
) -> Iterator[Written]:
    """Write entries in the light of what came before each, and add them to `versions`."""
    revisions = []
    for entry in entries:
        history = versions[entry.key]
        revision = Revision(**_columns(entry, history, tokenisations[entry.sentence_id]))
        history.revisions.append(revision)
        revisions.append(revision)
    session.add_all(revisions)
    session.flush()
    return (Written(revision.id, revision.state, revision.conflict) for revision in revisions)


def _lock(session: Session, sentence_ids: Collection[int]) -> dict[int, int | None]:
    """Lock the sentences, and return the tokenisation that each has now."""
    rows = session.execute(
        select(StoredSentence.id, StoredSentence.tokenisation_id, StoredSentence.joined_to_id)
        .where(StoredSentence.id.in_(sentence_ids))
        .order_by(StoredSentence.id)
        .with_for_update()
    )
    return {id_: None if joined else tokenisation for id_, tokenisation, joined in rows}


def _columns(
    entry: RevisionEntry, history: Versions, current_tokenisation: int | None
) -> dict[str, Any]:
    notation = entry.notation
    state = State.DRAFT if entry.state is State.DONE and not notation.valid else entry.state
    own = history.settled().get(entry.author_id)
    still_superseded = own.supersedes if own else None
    return {
        "sentence_id": entry.sentence_id,
        "layer": notation.layer,
        "author_id": entry.author_id,
        "tokenisation_id": entry.tokenisation_id,
        "state": state,
        "value": notation.canonical,
        "typed": None if notation.text == notation.canonical else notation.text,
        "parent_id": entry.parent_id,
        "prediction_id": entry.prediction_id,
        "supersedes": sorted({*entry.supersedes, *(still_superseded or ())}) or None,
        "ruling": entry.ruling and state in (State.DONE, State.SKIPPED),
        "accepted": sorted(entry.accepted) or None,
        "reproposed": dict(entry.reproposed) or None,
        "rejected": sorted(map(list, entry.rejected)) or None,
        "guesses": dict(entry.guesses.items()) or None,
        "doubt": doubt_in(entry.guesses),
        "choices": list(entry.choices) or None,
        "details": dict(entry.details) or None,
        "came_with": entry.came_with,
        "sitting": entry.sitting.id if entry.sitting else None,
        "seconds": entry.seconds and min(max(entry.seconds, 0), LONGEST_EDIT_SESSION),
        "blind": entry.blind,
        "conflict": entry.refused
        or entry.tokenisation_id != current_tokenisation
        or _is_stale(entry, history),
    }


def _is_stale(entry: RevisionEntry, history: Versions) -> bool:
    latest = history.latest().get(entry.author_id)
    if entry.sitting is None or latest is None:
        return False
    # The page may never have heard the answer to its own last save.
    return latest.id > (entry.sitting.seen_id or 0) and latest.sitting != entry.sitting.id


def _update_doubts(session: Session, predictions: Sequence[tuple[int, str]]) -> None:
    if not predictions:
        return
    predicted = StoredSentence.id.in_({sentence_id for sentence_id, _ in predictions})
    owners = select(Document.corpus_id).join(StoredSentence).where(predicted)
    for corpus in session.scalars(select(Corpus).where(Corpus.id.in_(owners))).all():
        own = select(StoredSentence).join(Document).where(predicted)
        own = own.where(Document.corpus_id + 0 == corpus.id)  # `+ 0`: search by sentence
        for layer in {layer for _, layer in predictions}:
            refresh_doubts(session, own, layer, chosen_model(corpus, layer))
