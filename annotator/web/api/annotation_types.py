"""A sentence's annotations on a layer, as far as the person who asks is shown them."""

from typing import NamedTuple, Self

from msgspec import Struct

from annotator.store import tables
from annotator.store.models import chosen_model
from annotator.store.status import Note, Stage, Versions
from annotator.web.api.types import Time, zoned
from annotator.workbench.visibility import Visibility


class Revision(Struct):
    """One save. `text` is in the layer's notation, for the tokens of `tokenisation_id`.

    `parent_id` is the revision that it started from. One that lost a `conflict`, or was `undone`,
    counts for nothing. A `ruling` is a reviewer's.
    """

    id: int
    sentence_id: int
    layer: str
    author: str
    author_kind: tables.AuthorKind
    state: tables.State
    text: str
    tokenisation_id: int
    parent_id: int | None
    conflict: bool
    undone: bool
    ruling: bool
    created_at: Time

    @classmethod
    def of(cls, row: tables.Revision) -> Self:
        return cls(
            id=row.id,
            sentence_id=row.sentence_id,
            layer=row.layer,
            author=row.author.name,
            author_kind=row.author.kind,
            state=row.state,
            text=row.text,
            tokenisation_id=row.tokenisation_id,
            parent_id=row.parent_id,
            conflict=row.conflict,
            undone=row.undone,
            ruling=row.ruling,
            created_at=zoned(row.created_at),
        )


class Annotations(Struct):
    """One layer of a sentence. Send `version` back, unchanged, when you save.

    `own` is your newest revision, and `prediction` that of the corpus's model. Where finished
    annotations differ there is no `final` one, and `disputed` lists them.

    `change` is a later draft that differs from the `final` one, which exports still take. A
    reviewer's `ruling` stands until the next, and `objections` are finished work that differs from
    it. `notes` name those of the three that there are.
    """

    version: str
    stage: Stage
    final: Revision | None
    prediction: Revision | None
    own: Revision | None
    disputed: list[Revision]
    notes: list[Note]
    change: Revision | None
    ruling: Revision | None
    objections: list[Revision]


class Version(NamedTuple):
    """What a client has seen: these tokens, and the revisions up to this one."""

    tokenisation_id: int
    revision_id: int

    @classmethod
    def of(cls, row: tables.StoredSentence, versions: Versions, visibility: Visibility) -> Self:
        own = (r for r in versions.history() if r.author_id == visibility.author_id)
        known = (r.id for r in (*visibility.of(versions).history(), *own))
        return cls(row.tokenisation_id, max(known, default=0))

    def __str__(self) -> str:
        return f"{self.tokenisation_id}.{self.revision_id}"


def annotations_on(
    row: tables.StoredSentence, layer: str, versions: Versions, visibility: Visibility
) -> Annotations:
    seen = visibility.of(versions)
    prediction = seen.prediction(chosen_model(row.document.corpus, layer))
    status = seen.status()
    return Annotations(
        version=str(Version.of(row, versions, visibility)),
        stage=status.stage,
        final=_shown(status.final),
        prediction=_shown(prediction),
        own=_shown(seen.latest().get(visibility.author_id or 0)),
        disputed=[] if status.final else [Revision.of(each) for each in seen.contenders()],
        notes=status.notes,
        change=_shown(status.change),
        ruling=_shown(status.ruling),
        objections=[Revision.of(each) for each in status.objections],
    )


def _shown(row: tables.Revision | None) -> Revision | None:
    return Revision.of(row) if row else None
