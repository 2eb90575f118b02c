"""The rule for what is final: a function of one sentence's revisions on one layer."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.tables import Revision, State


class Stage(StrEnum):
    """How far a sentence has come on a layer, furthest first."""

    DONE = "done"
    DISPUTED = "disputed"
    DRAFT = "draft"
    SKIPPED = "skipped"
    PREDICTED = "predicted"
    EMPTY = "empty"


@dataclass
class Versions:
    """Revisions, oldest first. One that lost a conflict is kept, but counts for nothing."""

    revisions: list[Revision] = field(default_factory=list)

    def latest(self) -> dict[int, Revision]:
        """Each author's newest revision."""
        return {r.author_id: r for r in self.revisions if not r.conflict}

    def in_force(self) -> dict[int, Revision]:
        """Each author's last `done` revision, which a skip or new tokens end, but no draft."""
        done: dict[int, Revision] = {}
        for revision in (r for r in self.revisions if not r.conflict):
            held = done.get(revision.author_id)
            if revision.state is State.DONE:
                done[revision.author_id] = revision
            elif held and (
                revision.state is State.SKIPPED or revision.tokenisation_id != held.tokenisation_id
            ):
                del done[revision.author_id]
        return done

    def contenders(self) -> list[Revision]:
        """The `done` revisions in force that no other one supersedes."""
        done = self.in_force().values()
        superseded = {id_ for revision in done for id_ in revision.supersedes or ()}
        return sorted((r for r in done if r.id not in superseded), key=lambda r: r.id)

    def final(self) -> Revision | None:
        """There is none while the contenders differ."""
        contenders = self.contenders()
        return contenders[-1] if len({r.value for r in contenders}) == 1 else None

    def newest(self, state: State) -> Revision | None:
        """The newest among the annotations that are now in this state."""
        current = (r for r in self.latest().values() if r.state is state)
        return max(current, key=lambda r: r.id, default=None)

    def predictions(self) -> dict[str, Revision]:
        """Each model's latest, by its name. The session must still be open."""
        return {r.author.name: r for r in self.latest().values() if r.state is State.PREDICTED}

    def prediction(self, model: str) -> Revision | None:
        """That of the model that the corpus has chosen. Where it has none, another's stands in."""
        return self.predictions().get(model) or self.newest(State.PREDICTED)

    def unsettled_conflict(self, author_id: int) -> Revision | None:
        """A save that lost a conflict, if its author has not chosen since."""
        own = [r for r in self.revisions if r.author_id == author_id]
        return own[-1] if own and own[-1].conflict else None

    def stage(self) -> Stage:
        if self.contenders():
            return Stage.DONE if self.final() else Stage.DISPUTED
        states = (State.DRAFT, State.SKIPPED, State.PREDICTED)
        return next((Stage(state) for state in states if self.newest(state)), Stage.EMPTY)


def load_versions(
    session: Session, sentence_ids: Collection[int], layers: Iterable[str] | None = None
) -> defaultdict[tuple[int, str], Versions]:
    """The versions of a batch of sentences, by sentence and layer."""
    query = select(Revision).where(Revision.sentence_id.in_(sentence_ids))
    if layers is not None:
        query = query.where(Revision.layer.in_(layers))
    versions: defaultdict[tuple[int, str], Versions] = defaultdict(Versions)
    for revision in sorted(session.scalars(query) if sentence_ids else (), key=lambda r: r.id):
        versions[revision.sentence_id, revision.layer].revisions.append(revision)
    return versions


def versions_on(session: Session, sentence_id: int, layer: str) -> Versions:
    return load_versions(session, [sentence_id], [layer])[sentence_id, layer]
