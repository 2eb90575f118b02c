"""The revisions of a sentence on one layer, and what each one changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.notation import Origin, provenance
from annotator.store.sentences import unpack_sentence, unpack_tokenisation
from annotator.store.status import load_versions, versions_on
from annotator.store.tables import Corpus, Revision, State, StoredSentence
from annotator.workbench.differences import Comparison, compare
from annotator.workbench.layer_state import Start
from annotator.workbench.view import Viewer
from annotator.workbench.visibility import Visibility
from parser_backend.drawing.renderer import Renderer
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


@dataclass(frozen=True)
class Event:
    """One entry of the history. An `autosave` is a draft that its author went straight on from."""

    id: int
    author: str
    state: State
    time: datetime
    final: bool
    conflict: bool
    tokenisation_id: int
    ruling: bool
    undone: bool
    autosave: bool


@dataclass(frozen=True)
class Inspected:
    """A revision, as the history panel shows it.

    `comparison` is with the revision `compared_with`. Only the same words can be restored.
    """

    start: Start
    words: Sequence[str]
    restorable: bool
    compared_with: int | None
    comparison: Comparison
    origins: dict[Origin, int]
    choices: Sequence[str]
    comment: str


def history_of(
    session: Session, row: StoredSentence, layer: str, visibility: Visibility
) -> list[Event]:
    """List a layer's history, newest first, with that of sentences joined to this one."""
    joined = session.scalars(select(StoredSentence.id).filter_by(joined_to_id=row.id))
    versions = load_versions(session, [row.id, *joined], [layer])
    status = visibility.of(versions[row.id, layer]).status()
    final = status.final if status.ruling or not visibility.batch else None
    seen = (each for history in versions.values() for each in visibility.of(history).history())
    revisions = sorted(seen, key=lambda revision: -revision.id)
    return [
        Event(
            r.id,
            r.author.name,
            r.state,
            r.created_at,
            r is final,
            r.conflict,
            r.tokenisation_id,
            r.ruling,
            r.undone,
            autosave=later is not None and _is_autosave(r, later),
        )
        for later, r in zip([None, *revisions], revisions, strict=False)
    ]


def _is_autosave(revision: Revision, later: Revision) -> bool:
    """Whether it is a draft that `later` went on from in the same page."""
    alike = ("author_id", "sitting", "conflict", "tokenisation_id")
    is_typed = revision.state is State.DRAFT and revision.sitting is not None
    return is_typed and all(getattr(revision, name) == getattr(later, name) for name in alike)


def inspect_revision(
    session: Session,
    renderer: Renderer,
    revision: Revision,
    visibility: Visibility,
    against: Revision | Parser | None = None,
) -> Inspected:
    """Compare a revision with another, or with a new prediction. By default, the last before."""
    sentence = unpack_tokenisation(revision.tokenisation)
    viewer = Viewer(renderer, get_layer(revision.layer), sentence, Conventions())
    row = session.get_one(StoredSentence, revision.sentence_id)
    other_text: str | None
    if isinstance(against, Parser):
        other, other_text = None, _prediction(against, viewer, row.document.corpus)
    else:
        other = against or _point_of_comparison(session, revision, visibility)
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


def _point_of_comparison(
    session: Session, revision: Revision, visibility: Visibility
) -> Revision | None:
    """The readable revision just before it, over the same tokens, other than its own autosaves."""
    seen = visibility.of(versions_on(session, revision.sentence_id, revision.layer)).history()
    earlier = (
        each
        for each in reversed(seen)
        if each.id < revision.id and each.tokenisation_id == revision.tokenisation_id
    )
    return next((r for r in earlier if r.value is not None and not _is_autosave(r, revision)), None)
