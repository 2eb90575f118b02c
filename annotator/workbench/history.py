"""The revisions of a sentence on one layer, and what each one changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.drawing.renderer import Renderer
from annotator.store.provenance import Origin, provenance
from annotator.store.sentences import unpack_sentence, unpack_tokenisation
from annotator.store.tables import Corpus, Revision, State, StoredSentence
from annotator.store.versions import load_versions
from annotator.workbench.differences import Comparison, compare
from annotator.workbench.sheet import Start
from annotator.workbench.sight import Sight
from annotator.workbench.view import Viewer
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError


@dataclass(frozen=True)
class Event:
    id: int
    author: str
    state: State
    time: datetime
    final: bool
    conflict: bool
    tokenisation_id: int


@dataclass(frozen=True)
class Inspected:
    """`comparison` is with the revision `compared_with`. Only the same words can be restored."""

    start: Start
    words: Sequence[str]
    restorable: bool
    compared_with: int | None
    comparison: Comparison
    origins: dict[Origin, int]
    choices: Sequence[str]
    comment: str


def history_of(session: Session, row: StoredSentence, layer: str, sight: Sight) -> list[Event]:
    """Newest first, with that of any sentences that were joined to this one."""
    joined = session.scalars(select(StoredSentence.id).filter_by(joined_to_id=row.id))
    versions = load_versions(session, [row.id, *joined], [layer])
    final = None if sight.batch else versions[row.id, layer].final()
    revisions = (each for history in versions.values() for each in sight.of(history).revisions)
    return [
        Event(r.id, r.author.name, r.state, r.created_at, r is final, r.conflict, r.tokenisation_id)
        for r in sorted(revisions, key=lambda revision: -revision.id)
    ]


def inspect_revision(
    session: Session,
    renderer: Renderer,
    revision: Revision,
    sight: Sight,
    against: Revision | Parser | None = None,
) -> Inspected:
    """Beside another revision, or what a parser makes of it now. By default, the one before."""
    sentence = unpack_tokenisation(revision.tokenisation)
    viewer = Viewer(renderer, get_layer(revision.layer), sentence, Conventions())
    row = session.get_one(StoredSentence, revision.sentence_id)
    other_text: str | None
    if isinstance(against, Parser):
        other, other_text = None, _prediction(against, viewer, row.document.corpus)
    else:
        other = against or _point_of_comparison(session, revision, sight)
        other_text = other.text if other else None
    if other and (other.layer, other.tokenisation_id) != (revision.layer, revision.tokenisation_id):
        raise InputError("only revisions of one layer, over the same tokens, can be compared")
    return Inspected(
        start=Start.from_revision(session, revision, sentence),
        words=sentence.words,
        restorable=row.joined_to_id is None and unpack_sentence(row).words == sentence.words,
        compared_with=other.id if other else None,
        comparison=compare(viewer, other_text, revision.text),
        origins=dict(Counter(provenance(session, revision).values())),
        choices=revision.choices or (),
        comment=str((revision.details or {}).get("comment") or ""),
    )


def _prediction(parser: Parser, viewer: Viewer, corpus: Corpus) -> str:
    layer, sentence = viewer.layer, viewer.sentence
    (item,) = parser.annotate([Item(sentence)], [layer.name], options=corpus.options)
    if not item.annotations:
        raise InputError(item.problems[0].message)
    return layer.write(item.annotations[0].value, sentence)


def _point_of_comparison(session: Session, revision: Revision, sight: Sight) -> Revision | None:
    """The readable revision just before it, over the same tokens."""
    earlier = session.scalars(
        select(Revision)
        .filter_by(
            sentence_id=revision.sentence_id,
            layer=revision.layer,
            tokenisation_id=revision.tokenisation_id,
        )
        .where(Revision.id < revision.id, Revision.value.is_not(None))
        .order_by(Revision.id.desc())
    )
    return next(filter(sight.admits, earlier.all()), None)
