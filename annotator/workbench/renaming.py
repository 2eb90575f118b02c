"""Merging, splitting or retyping an entity throughout its document, and undoing that."""

from dataclasses import dataclass
from typing import Any, Literal
from uuid import uuid4

from sqlalchemy import select

from annotator.corpus.listing import documents_of, number_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.documents import document_of
from annotator.store.engine import Store
from annotator.store.people import Person
from annotator.store.revisions import undo_revisions
from annotator.store.status import Stage, versions_on
from annotator.store.tables import Revision, State, StoredSentence
from annotator.workbench.document_layers import SeenShare, document_rows, scope_of, shares_seen
from annotator.workbench.save import Save, save_annotation
from annotator.workbench.visibility import visibility_of
from parser_backend.documents import Renaming
from parser_backend.layers import get_layer
from parser_backend.problem import InputError

_SITTING = "rename-"
"""The revisions of one renaming share a sitting that begins so, by which the undo finds them."""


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
    scope, saves, sitting = scope_of(layer), dict[int, Save](), _SITTING + uuid4().hex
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
                saves[seen.row.id] = _save_of(seen, layer, value, sitting, rename.batch_id)
    finished = sum(save.state == "done" for save in saves.values())
    if finished and not rename.confirmed:
        raise UnconfirmedError(
            f"This changes {len(saves):,} of the document's sentences, {finished:,} of them"
            " finished. You can undo it."
        )
    for id_, save in saves.items():
        save_annotation(store, id_, layer, save, person)
    return len(saves)


def undo_rename(store: Store, sentence_id: int, layer: str, person: Person) -> int:
    """Undo the person's last renaming in the sentence's document. Returns in how many sentences.

    Nothing is undone if anyone has worked on one of them since, which would then be lost.
    """
    with store.writing() as session:
        here = session.get_one(StoredSentence, sentence_id)
        own = select(Revision).filter_by(layer=layer, author_id=person.writer_id(session))
        own = own.where(Revision.sitting.startswith(_SITTING), ~Revision.undone)
        in_document = select(StoredSentence.id).where(document_of(session, here).condition())
        newest = own.where(Revision.sentence_id.in_(in_document)).order_by(Revision.id.desc())
        if (last := session.scalar(newest.limit(1))) is None:
            raise InputError("you have no merge, split or change of type to undo in this document")
        in_file = select(StoredSentence.id).filter_by(document_id=here.document_id)
        made = own.filter_by(sitting=last.sitting).where(Revision.sentence_id.in_(in_file))
        revisions = session.scalars(made.order_by(Revision.sentence_id)).all()
        for revision in revisions:
            row = session.get_one(StoredSentence, revision.sentence_id, with_for_update=True)
            history = versions_on(session, row.id, layer).revisions
            later = (r for r in history if r.id > revision.id and not r.conflict)
            if row.position is None:
                raise InputError("it cannot be undone, since one of its sentences has been joined")
            place = f"sentence {number_of(row, documents_of(session, row.document.corpus))}"
            if visibility_of(session, person, row).objection(layer, (), assisted=False):
                raise InputError(f"it cannot be undone, since {place} is not open to you now")
            if any(each.state is not State.PREDICTED for each in later):
                raise InputError(f"it cannot be undone, since {place} has been worked on after it")
        undo_revisions(session, [revision.id for revision in revisions])
        return len(revisions)


def _save_of(seen: SeenShare, layer: str, value: Any, sitting: str, batch_id: int | None) -> Save:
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
        sitting,
        seen_id=own.id if own else None,
        parent_id=None if is_predicted else revision.id,
        prediction_id=revision.id if is_predicted else revision.prediction_id,
        supersedes=[each.id for each in visibility.replaceable(versions)],
        batch_id=batch_id,
        confirmed=True,
        allow_empty=True,
    )
