"""What is seen and done across a document, on a layer whose scope is the document."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple
from uuid import uuid4

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from annotator.corpus.listing import documents_of, number_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.documents import positions_of_document
from annotator.store.engine import Store
from annotator.store.notation import value_of
from annotator.store.people import Person
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Stage, Versions, load_versions
from annotator.store.tables import Revision, State, StoredSentence
from annotator.workbench.layer_state import work_so_far
from annotator.workbench.save import Save, save_annotation
from annotator.workbench.visibility import Visibility, visibility_of
from parser_backend.documents import DocumentScope, NamedSpan, Renaming, Share
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

_AT_ONCE = 500


class SeenShare(NamedTuple):
    """A sentence's share as one person sees it, and where it comes from."""

    share: Share[Any]
    row: StoredSentence
    revision: Revision
    versions: Versions
    visibility: Visibility


def scope_of(layer: str) -> DocumentScope[Any]:
    if scope := get_layer(layer).document():
        return scope
    raise InputError(f"`{layer}` is annotated sentence by sentence")


def shares_seen(
    session: Session, rows: Sequence[StoredSentence], layer: str, person: Person, batch: int | None
) -> Iterator[SeenShare]:
    """What the editor would show the person in each of these sentences, if that can be read."""
    documents = documents_of(session, rows[0].document.corpus) if rows else []
    for start in range(0, len(rows), _AT_ONCE):
        chunk = rows[start : start + _AT_ONCE]
        everything = load_versions(session, [row.id for row in chunk], [layer])
        for row in (row for row in chunk if (row.id, layer) in everything):
            visibility = visibility_of(session, person, row, batch)
            versions = visibility.of(everything[row.id, layer])
            work = work_so_far(versions, versions.latest().get(visibility.author_id or 0))
            revision = work or versions.newest(State.PREDICTED)
            if not revision or revision.tokenisation_id != row.tokenisation_id:
                continue
            sentence = unpack_tokenisation(row.tokenisation)
            if revision.state is not State.SKIPPED and (value := value_of(revision, sentence)):
                share = Share(value, sentence, number_of(row, documents))
                yield SeenShare(share, row, revision, everything[row.id, layer], visibility)


def document_rows(
    session: Session, row: StoredSentence, layer: str, names: Sequence[str] = ()
) -> Sequence[StoredSentence]:
    """The annotated sentences of the row's document, or those that may hold one of the `names`."""
    positions = positions_of_document(session, row)
    revisions = select(Revision.id).where(
        Revision.sentence_id == StoredSentence.id, Revision.layer == layer
    )
    if names:
        holding = (Revision.value.contains(name, autoescape=True) for name in names)
        revisions = revisions.where(or_(*holding))
    return session.scalars(
        select(StoredSentence)
        .filter_by(document_id=row.document_id)
        .where(StoredSentence.position.between(positions.start, positions.stop - 1))
        .where(revisions.exists())
        .order_by(StoredSentence.position)
    ).all()


class Named(NamedTuple):
    """One of a document's names, with the first span that has it."""

    first: NamedSpan
    sentence_id: int
    spans: int


def names_in(seen: Sequence[SeenShare], layer: str) -> list[Named]:
    scope, found = scope_of(layer), dict[str, Named]()
    for each in seen:
        for span in scope.spans(each.share.value, each.share.sentence):
            named = found.get(span.name, Named(span, each.row.id, 0))
            found[span.name] = named._replace(spans=named.spans + 1)
    return list(found.values())


@dataclass(frozen=True)
class Rename:
    """A request to rename. With `from_word`, what comes before that word keeps its name."""

    old: str
    new: str
    kind: str | None = None
    from_word: int | None = None
    batch_id: int | None = None
    confirmed: bool = False


def rename_in_document(
    store: Store, sentence_id: int, layer: str, rename: Rename, person: Person
) -> int:
    """Save each sentence that the renaming changes, in the state that it has. Returns how many.

    Raises `UnconfirmedError`, and writes nothing, if finished work would change.
    """
    scope, saves = scope_of(layer), dict[int, Save]()
    renaming, is_partial = (
        Renaming(rename.old, rename.new, rename.kind),
        rename.from_word is not None,
    )
    with store.reading() as session:
        here = session.get_one(StoredSentence, sentence_id)
        rows = document_rows(session, here, layer, renaming[:2])
        rows = [r for r in rows if not is_partial or (r.position or 0) >= (here.position or 0)]
        for seen in shares_seen(session, rows, layer, person, rename.batch_id):
            from_word = (rename.from_word or 0) if seen.row is here else 0
            value = scope.renamed(seen.share.value, renaming, from_word)
            if value != seen.share.value:
                saves[seen.row.id] = _save_of(seen, layer, value, rename.batch_id)
    finished = sum(save.state == "done" for save in saves.values())
    if finished and not rename.confirmed:
        raise UnconfirmedError(
            f"This changes {len(saves):,} of the document's sentences, {finished:,} of them"
            " finished. Each keeps its earlier version in History."
        )
    for id_, save in saves.items():
        save_annotation(store, id_, layer, save, person)
    return len(saves)


def _save_of(seen: SeenShare, layer: str, value: Any, batch_id: int | None) -> Save:
    (_, sentence, number), row, revision, versions, visibility = seen
    if visibility.objection(layer, [revision], assisted=False):
        raise InputError(f"this would change sentence {number}, which is not open to you now")
    if visibility.of(versions).stage() is Stage.DISPUTED:
        raise InputError(f"this would change sentence {number}: settle its dispute first")
    own, is_predicted = (
        versions.latest().get(visibility.author_id or 0),
        revision.state is State.PREDICTED,
    )
    state: Literal["done", "draft"] = "done" if revision.state is State.DONE else "draft"
    return Save(
        get_layer(layer).editor().rewrite(revision.text, value, sentence),
        state,
        row.tokenisation_id,
        uuid4().hex,
        seen_id=own.id if own else None,
        parent_id=None if is_predicted else revision.id,
        prediction_id=revision.id if is_predicted else revision.prediction_id,
        supersedes=[each.id for each in visibility.replaceable(versions)],
        batch_id=batch_id,
        confirmed=True,
        allow_empty=True,
    )
