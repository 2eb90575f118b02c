"""The revisions of a sentence on one layer, and what each one changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.drawing.marks import Marks
from annotator.drawing.renderer import Renderer
from annotator.store.provenance import Origin, provenance
from annotator.store.sentences import unpack_sentence, unpack_tokenisation
from annotator.store.tables import Revision, State, StoredSentence
from annotator.store.versions import load_versions
from annotator.workbench.differences import Difference, differences
from annotator.workbench.sheet import Start
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions


@dataclass(frozen=True)
class Event:
    id: int
    author: str
    state: State
    time: datetime
    final: bool
    conflict: bool


@dataclass(frozen=True)
class Inspected:
    """`differences` are from the revision `compared_with`. Only the same words can be restored."""

    start: Start
    words: Sequence[str]
    restorable: bool
    svg: str | None
    compared_with: int | None
    differences: Sequence[Difference]
    origins: dict[Origin, int]
    choices: Sequence[str]
    comment: str


def history_of(session: Session, row: StoredSentence, layer: str) -> list[Event]:
    """Newest first, with that of any sentences that were joined to this one."""
    joined = session.scalars(select(StoredSentence.id).filter_by(joined_to_id=row.id))
    versions = load_versions(session, [row.id, *joined], [layer])
    final = versions[row.id, layer].final()
    revisions = (revision for history in versions.values() for revision in history.revisions)
    return [
        Event(r.id, r.author.name, r.state, r.created_at, r is final, r.conflict)
        for r in sorted(revisions, key=lambda revision: -revision.id)
    ]


def inspect_revision(session: Session, renderer: Renderer, revision: Revision) -> Inspected:
    sentence = unpack_tokenisation(revision.tokenisation)
    viewer = Viewer(renderer, get_layer(revision.layer), sentence, Conventions())
    earlier = _point_of_comparison(session, revision)
    graph, old_graph = viewer.graph(revision.text), viewer.graph(earlier.text) if earlier else None
    changes = differences(old_graph, graph) if graph and old_graph else []
    row = session.get_one(StoredSentence, revision.sentence_id)
    return Inspected(
        start=Start.from_revision(session, revision, sentence),
        words=sentence.words,
        restorable=row.joined_to_id is None and unpack_sentence(row).words == sentence.words,
        svg=viewer.svg(graph, Marks(changed={change.slot for change in changes}))
        if graph
        else None,
        compared_with=earlier.id if earlier and graph and old_graph else None,
        differences=changes,
        origins=dict(Counter(provenance(session, revision).values())),
        choices=revision.choices or (),
        comment=str((revision.details or {}).get("comment") or ""),
    )


def _point_of_comparison(session: Session, revision: Revision) -> Revision | None:
    """The readable revision just before it, over the same tokens."""
    return session.scalar(
        select(Revision)
        .filter_by(
            sentence_id=revision.sentence_id,
            layer=revision.layer,
            tokenisation_id=revision.tokenisation_id,
        )
        .where(Revision.id < revision.id, Revision.value.is_not(None))
        .order_by(Revision.id.desc())
        .limit(1)
    )
