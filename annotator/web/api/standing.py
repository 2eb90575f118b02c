"""A sentence's annotations on a layer, as far as the person who asks is shown them."""

from typing import NamedTuple, Self

from msgspec import Struct

from annotator.store import tables
from annotator.store.models import chosen_model
from annotator.store.versions import Stage, Versions
from annotator.web.api.shapes import Time, zoned
from annotator.workbench.sight import Sight


class Revision(Struct):
    """One save. `text` is in the layer's notation, for the tokens of `tokenisation_id`.

    `parent_id` is the revision that it started from. One that lost a `conflict` counts for nothing.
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
            created_at=zoned(row.created_at),
        )


class Annotations(Struct):
    """One layer of a sentence. Send `version` back, unchanged, when you save.

    `own` is your newest revision, and `prediction` that of the corpus's model. Where finished
    annotations differ there is no `final` one, and `disputed` lists them.
    """

    version: str
    stage: Stage
    final: Revision | None
    prediction: Revision | None
    own: Revision | None
    disputed: list[Revision]


class Version(NamedTuple):
    """What a client has seen: these tokens, and the revisions up to this one."""

    tokenisation_id: int
    revision_id: int

    @classmethod
    def of(cls, row: tables.StoredSentence, versions: Versions, sight: Sight) -> Self:
        known = (
            r.id for r in versions.revisions if sight.admits(r) or r.author_id == sight.author_id
        )
        return cls(row.tokenisation_id, max(known, default=0))

    def __str__(self) -> str:
        return f"{self.tokenisation_id}.{self.revision_id}"


def annotations_on(
    row: tables.StoredSentence, layer: str, versions: Versions, sight: Sight
) -> Annotations:
    seen = sight.of(versions)
    prediction = seen.prediction(chosen_model(row.document.corpus, layer))
    chosen = (seen.final(), prediction, seen.latest().get(sight.author_id or 0))
    final, predicted, own = (Revision.of(each) if each else None for each in chosen)
    disputed = [] if final else [Revision.of(each) for each in seen.contenders()]
    version = str(Version.of(row, versions, sight))
    return Annotations(version, seen.stage(), final, predicted, own, disputed)
