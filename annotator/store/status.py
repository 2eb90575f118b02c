"""A sentence's status on a layer, worked out from its revisions.

Pages, the API, exports and releases all ask `Versions.status`.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.tables import Revision, State

_SETTLED = (State.DONE, State.SKIPPED)


class Stage(StrEnum):
    """How far a sentence has come on a layer, furthest first."""

    DONE = "done"
    DISPUTED = "disputed"
    DRAFT = "draft"
    SKIPPED = "skipped"
    PREDICTED = "predicted"
    EMPTY = "empty"


class Note(StrEnum):
    """What can be true of a sentence besides its stage."""

    CHANGED = "changed"
    RULED = "ruled"
    OBJECTED = "objected"


TITLES: dict[str, str] = {
    **{stage: stage.value for stage in Stage},
    Note.CHANGED: "changed since done",
    Note.RULED: "ruled by a reviewer",
    Note.OBJECTED: "ruled, with an objection",
}


def title_of(names: Sequence[str]) -> str:
    """A stage and its notes in words, without what goes without saying.

    >>> title_of(["done", "changed"]), title_of(["skipped", "ruled", "objected"])
    ('changed since done', 'skipped, ruled, with an objection')
    """
    implied = {Note.CHANGED: Stage.DONE, Note.OBJECTED: Note.RULED}
    unsaid = [name for note, name in implied.items() if note in names]
    return ", ".join(TITLES[name] for name in names if name not in unsaid)


@dataclass(frozen=True)
class Status:
    """Where a sentence stands on a layer."""

    stage: Stage
    final: Revision | None = None
    """What the default export writes. There is one exactly when the stage is `done`."""
    change: Revision | None = None
    """A later draft of the final annotation, which differs from it."""
    ruling: Revision | None = None
    """A reviewer's annotation or skip. It stands until the next ruling."""
    objections: tuple[Revision, ...] = ()
    """Finished work that differs from the ruling, and that the reviewer had not seen."""

    @property
    def notes(self) -> list[Note]:
        holds = {
            Note.CHANGED: self.change,
            Note.RULED: self.ruling,
            Note.OBJECTED: self.objections,
        }
        return [note for note, reason in holds.items() if reason]

    @property
    def title(self) -> str:
        """The status in words, for a page."""
        return title_of([self.stage, *self.notes])


@dataclass(frozen=True)
class Effect:
    """What a write does to finished work."""

    before: Status
    after: Status

    @property
    def leaves_export(self) -> bool:
        return self.before.final is not None and self.after.final is None

    @property
    def replaces_final(self) -> bool:
        old, new = self.before.final, self.after.final
        return old is not None and new is not None and old.value != new.value

    @property
    def changes_ruling(self) -> bool:
        old, new = self.before.ruling, self.after.ruling
        if old is None or new is None:
            return old is not None
        return old.state is not new.state or self.replaces_final

    @property
    def objects(self) -> bool:
        """Whether it is an objection to a ruling, which stays final."""
        return any(each not in self.before.objections for each in self.after.objections)

    def question(self) -> str | None:
        """What the author must confirm first, if anything."""
        if self.changes_ruling:
            left_out = ", and leaves the sentence out of the export" if self.leaves_export else ""
            return f"This replaces a reviewer's ruling{left_out}."
        if self.objects:
            return (
                "A reviewer has ruled on this sentence, and the ruling stays in force."
                " Your version goes to the reviewers as an objection."
            )
        if self.leaves_export and self.after.stage is not Stage.DISPUTED:
            return "This takes 1 finished annotation out of the export."
        return None


@dataclass
class Versions:
    """The revisions of one sentence on one layer, oldest first, from which its status follows.

    One that lost a conflict is kept, but counts for nothing.

    Those that were `undone` are only for the history.
    """

    revisions: list[Revision] = field(default_factory=list)
    undone: list[Revision] = field(default_factory=list)

    def status(self) -> Status:
        # Most sentences of a large treebank have only what its file brought.
        match self.revisions:
            case [only] if only.state is State.DONE and not (
                only.conflict or only.ruling or only.supersedes
            ):
                return Status(Stage.DONE, only)
        ruling = self.ruling()
        contenders = self._contenders(ruling)
        objections = self._objections(ruling) if ruling else ()
        if not contenders:
            return Status(self._unfinished_stage(ruling), ruling=ruling, objections=objections)
        if len({r.value for r in contenders}) > 1:
            return Status(Stage.DISPUTED)
        return Status(Stage.DONE, contenders[-1], self._change(contenders), ruling, objections)

    def stage(self) -> Stage:
        return self.status().stage

    def final(self) -> Revision | None:
        return self.status().final

    def exported(self, source: str, model: str, drafts: bool = False) -> Revision | Stage:
        """What the source `final`, `best` or `parser` takes, or else the stage as the reason."""
        status = self.status()
        if status.stage is Stage.SKIPPED:
            return status.stage
        if source == "parser":
            return self.prediction(model) or status.stage
        if status.final:
            return status.change if drafts and status.change else status.final
        draft = self.newest(State.DRAFT) if drafts else None
        may_predict = source == "best" and not self.withheld()
        return draft or (self.prediction(model) if may_predict else None) or status.stage

    def exported_by_author(self, drafts: bool = False) -> dict[int, Revision]:
        """Each author's finished work, or with `drafts` their change of it. No predictions."""
        withheld = self.withheld()
        work = {author: r for author, r in self.in_force().items() if r not in withheld}
        for author, r in self.latest().items() if drafts else ():
            if r.state is State.DRAFT and (author not in work or work[author].value != r.value):
                work[author] = r
        return work

    def history(self) -> list[Revision]:
        """Every revision, also those that were undone."""
        return sorted([*self.revisions, *self.undone], key=lambda r: r.id)

    def where(self, admits: Callable[[Revision], bool]) -> Self:
        return type(self)(list(filter(admits, self.revisions)), list(filter(admits, self.undone)))

    def latest(self) -> dict[int, Revision]:
        """Each author's newest revision."""
        return {r.author_id: r for r in self.revisions if not r.conflict}

    def settled(self) -> dict[int, Revision]:
        """Each author's last `done` or `skipped` revision.

        New tokens end it, and a draft does not.
        """
        settled: dict[int, Revision] = {}
        for revision in (r for r in self.revisions if not r.conflict):
            held = settled.get(revision.author_id)
            if revision.state in _SETTLED:
                settled[revision.author_id] = revision
            elif held and revision.tokenisation_id != held.tokenisation_id:
                del settled[revision.author_id]
        return settled

    def in_force(self) -> dict[int, Revision]:
        """Each author's last `done` revision, unless they have skipped since."""
        return {author: r for author, r in self.settled().items() if r.state is State.DONE}

    def ruling(self) -> Revision | None:
        """The last ruling. New tokens end it, unless it is carried over to them."""
        found = None
        for revision in (r for r in self.revisions if not r.conflict):
            if revision.ruling and revision.state in _SETTLED:
                found = revision
            elif found and revision.tokenisation_id != found.tokenisation_id:
                found = None
        return found

    def contenders(self) -> list[Revision]:
        """The ruling, or else the `done` revisions in force that nothing supersedes."""
        return self._contenders(self.ruling())

    def withheld(self) -> list[Revision]:
        """Finished work that a skip keeps out of every export."""
        return [] if self.contenders() else list(self.in_force().values())

    def newest(self, state: State) -> Revision | None:
        """The newest among the annotations that are now in this state."""
        current = (r for r in self.latest().values() if r.state is state)
        return max(current, key=lambda r: r.id, default=None)

    def predictions(self) -> dict[str, Revision]:
        """Each model's latest prediction, by its name. The session must still be open."""
        return {r.author.name: r for r in self.latest().values() if r.state is State.PREDICTED}

    def prediction(self, model: str) -> Revision | None:
        """The prediction of this model, or else the newest of any other."""
        return self.predictions().get(model) or self.newest(State.PREDICTED)

    def unsettled_conflict(self, author_id: int) -> Revision | None:
        """A save that lost a conflict, if its author has not chosen since."""
        own = [r for r in self.revisions if r.author_id == author_id]
        return own[-1] if own and own[-1].conflict else None

    def _contenders(self, ruling: Revision | None) -> list[Revision]:
        if ruling:
            return [ruling] if ruling.state is State.DONE else []
        settled = self.settled().values()
        superseded = {id_ for revision in settled for id_ in revision.supersedes or ()}
        done = (r for r in settled if r.state is State.DONE and r.id not in superseded)
        return sorted(done, key=lambda r: r.id)

    def _objections(self, ruling: Revision) -> tuple[Revision, ...]:
        settled = self.settled().values()
        seen = {ruling.id, *(ruling.supersedes or ())}
        earlier = (r for r in self.revisions if r.id < ruling.id and not r.conflict)
        seen.update(id_ for r in earlier if r.state in _SETTLED for id_ in r.supersedes or ())
        unseen = (r for r in settled if r.state is State.DONE and r.id not in seen)
        differing = (r for r in unseen if ruling.state is State.SKIPPED or r.value != ruling.value)
        return tuple(sorted(differing, key=lambda r: r.id))

    def _change(self, contenders: list[Revision]) -> Revision | None:
        """Find a later draft that started from the final annotation, and differs from it."""
        authors, lineage = {r.author_id for r in contenders}, {r.id for r in contenders}
        drafts: dict[int, Revision] = {}
        for r in (r for r in self.revisions if r.id > contenders[0].id and not r.conflict):
            drafts.pop(r.author_id, None)
            if r.author_id in authors or lineage.intersection([r.parent_id, *(r.supersedes or ())]):
                lineage.add(r.id)
                if r.state is State.DRAFT and r.value != contenders[0].value:
                    drafts[r.author_id] = r
        return next(reversed(drafts.values()), None)

    def _unfinished_stage(self, ruling: Revision | None) -> Stage:
        draft, skip = self.newest(State.DRAFT), ruling or self.newest(State.SKIPPED)
        # A skip of finished work also sets aside the drafts that came before it.
        if skip and (draft is None or (draft.id < skip.id and (ruling or skip.supersedes))):
            return Stage.SKIPPED
        if draft:
            return Stage.DRAFT
        return Stage.PREDICTED if self.newest(State.PREDICTED) else Stage.EMPTY


def load_versions(
    session: Session, sentence_ids: Collection[int], layers: Iterable[str] | None = None
) -> defaultdict[tuple[int, str], Versions]:
    """The versions of a batch of sentences, by sentence and layer."""
    query = select(Revision).where(Revision.sentence_id.in_(sentence_ids))
    if layers is not None:
        query = query.where(Revision.layer.in_(layers))
    versions: defaultdict[tuple[int, str], Versions] = defaultdict(Versions)
    for revision in sorted(session.scalars(query) if sentence_ids else (), key=lambda r: r.id):
        own = versions[revision.sentence_id, revision.layer]
        (own.undone if revision.undone else own.revisions).append(revision)
    return versions


def versions_on(session: Session, sentence_id: int, layer: str) -> Versions:
    return load_versions(session, [sentence_id], [layer])[sentence_id, layer]


def unmarked_ruling(versions: Versions) -> Revision | None:
    """Find the ruling in a history from before rulings were marked, as in an old archive."""
    if versions.ruling() or not any(revision.supersedes for revision in versions.revisions):
        return None
    # There, a skip ended only its author's own work.
    done = sorted(versions.in_force().values(), key=lambda revision: revision.id)
    final = Versions(done).final()
    if final is None or not final.supersedes:
        return None
    for place, own in enumerate(versions.revisions):
        if own.author_id == final.author_id and own.state is State.DONE and not own.conflict:
            rivals = Versions(versions.revisions[:place]).contenders()
            others = {r.id for r in rivals if r.author_id != own.author_id}
            if (
                len({r.value for r in rivals}) > 1
                and {r.tokenisation_id for r in rivals} == {own.tokenisation_id}
                and others <= set(own.supersedes or ())
            ):
                return final
    return None
