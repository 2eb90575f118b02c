"""Batches: cutting and assigning them, and taking one."""

from collections.abc import Sequence
from typing import Annotated

from flask import abort
from msgspec import Struct
from sqlalchemy import exists
from sqlalchemy.orm import Session

from annotator.corpus.filters import Filter, matching
from annotator.store import batches as stored
from annotator.store.accounts import Role
from annotator.store.tables import Corpus, StoredSentence
from annotator.team import batches
from annotator.team.accounts import annotator_named
from annotator.web.access import COURSE_COMES_FIRST, needs, visitor
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Id, Time, about, zoned
from annotator.web.services import corpus_or_404, row_or_404, services
from parser_backend.problem import InputError

operations = Operations("Batches")

_BATCHES = "/corpora/<int:corpus_id>/batches"
_BATCH = "/batches/<int:batch_id>"


class BatchSentence(Struct):
    """`id` is the sentence's. `open_layers` are those that the batch still needs of it."""

    id: int
    open_layers: list[str]


class Batch(Struct):
    """Sentences for one person. `number` counts within the corpus. No `holder` means free."""

    id: int
    number: int
    layers: list[str]
    blind: bool
    holder: str | None
    sentences: list[BatchSentence]
    cut_at: Time
    finished_at: Time | None


class Batches(Struct):
    batches: list[Batch]


class NewBatches(Input):
    layers: list[str]
    sentence_ids: Annotated[list[Id] | None, about("By default, all that are in no batch.")] = None
    document_id: Annotated[Id | None, about("Only those of this file.")] = None
    within: Annotated[Id | None, about("Only those of this sentence's document.")] = None
    whole_documents: Annotated[
        bool, about("Hand out whole documents, which `size` and `overlap` then count.")
    ] = False
    size: int = batches.USUAL_SIZE
    overlap: Annotated[int, about("How many of each are in another too.")] = batches.USUAL_OVERLAP
    blind: Annotated[bool, about("No parser, and no sight of others' work.")] = False
    people: Annotated[list[str] | None, about("Deal them out to these annotators.")] = None
    confirmed: Annotated[bool, about("Go on even if finished work could be disputed.")] = False


class Holder(Input):
    holder: Annotated[str | None, about("An annotator's name, or null to free the batch.")]


class CutUndo(Input):
    confirmed: Annotated[bool, about("Go on, though work has been done in them.")] = False


class UndoneCut(Struct):
    report: str


@operations.get(_BATCHES)
@needs(Role.MANAGER, keeps_blind=True)
def list_batches(corpus_id: int, query: Paging) -> Page[Batch]:
    """A corpus's batches, oldest first."""
    with services().store.reading() as session:
        rows = batches.batches_of(corpus_or_404(session, corpus_id))
        return query.page(session, rows, stored.Batch.id, lambda row: _batch(session, row))


@operations.post(_BATCHES, status=201)
@needs(Role.MANAGER, keeps_blind=True)
def cut_batches(corpus_id: int, body: NewBatches) -> Batches:
    """Cut sentences into batches that overlap, so that agreement can be measured."""
    cut = batches.Cut(body.layers, body.size, body.overlap, body.blind, body.whole_documents)
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        people = [annotator_named(session, corpus, name) for name in body.people or ()]
        made = batches.cut_batches(
            session, corpus, _chosen(session, corpus, body), cut, body.confirmed
        )
        batches.distribute(session, made, people)
        session.flush()
        return Batches([_batch(session, row) for row in made])


@operations.post(f"{_BATCHES}/take")
@needs(Role.ANNOTATOR, keeps_blind=True)
def take_batch(corpus_id: int) -> Batch:
    """Your unfinished batch, or else a free one, which becomes yours. With none left it is 404."""
    author_id = visitor().account_id or abort(400, "Batches are for people with accounts.")
    if corpus_id in visitor().owes_course_in:
        abort(403, COURSE_COMES_FIRST)
    with services().store.writing() as session:
        row = batches.take_next(session, corpus_or_404(session, corpus_id), author_id)
        session.flush()
        return _batch(session, row or abort(404, "No batch is left for you."))


@operations.get(_BATCH)
@needs(Role.ANNOTATOR, keeps_blind=True)
def get_batch(batch_id: int) -> Batch:
    """One batch, for its holder or a manager."""
    with services().store.reading() as session:
        row, person = row_or_404(session, stored.Batch, batch_id, "batch"), visitor()
        if not person.holds(Role.MANAGER, row.corpus_id) and row.holder_id != person.account_id:
            abort(403, f"Batch {row.number} is not yours.")
        if row.corpus_id in person.owes_course_in:
            abort(403, COURSE_COMES_FIRST)
        return _batch(session, row)


@operations.post(f"{_BATCH}/holder")
@needs(Role.MANAGER, keeps_blind=True)
def assign_batch(batch_id: int, body: Holder) -> Batch:
    """Give a batch to someone, or free it. Finished work stays under its author's name."""
    with services().store.writing() as session:
        row = row_or_404(session, stored.Batch, batch_id, "batch")
        account = None if body.holder is None else annotator_named(session, row.corpus, body.holder)
        batches.assign(session, row, account)
    return get_batch(batch_id)


@operations.post(f"{_BATCH}/remove")
@needs(Role.MANAGER, keeps_blind=True)
def remove_batch(batch_id: int) -> Batch:
    """Remove a batch. The work done in it stays. The answer is what it was."""
    with services().store.writing() as session:
        described = _batch(session, row := row_or_404(session, stored.Batch, batch_id, "batch"))
        session.delete(row)
        return described


@operations.post(f"{_BATCH}/undo-cut")
@needs(Role.MANAGER, keeps_blind=True)
def undo_cut(batch_id: int, body: CutUndo) -> UndoneCut:
    """Remove all the batches that were cut together with this one."""
    with services().store.writing() as session:
        row = row_or_404(session, stored.Batch, batch_id, "batch")
        return UndoneCut(batches.undo_cut(session, row, body.confirmed))


def _chosen(session: Session, corpus: Corpus, body: NewBatches) -> Sequence[int]:
    """The sentences in text order."""
    ids = matching(corpus, Filter(document=body.document_id, within=body.within)).with_only_columns(
        StoredSentence.id
    )
    if body.sentence_ids is None:
        fresh = ids.where(~exists().where(stored.BatchItem.sentence_id == StoredSentence.id))
        return session.scalars(fresh.limit(batches.MOST_SENTENCES + 1)).all()
    wanted = set(body.sentence_ids)
    found = [id_ for id_ in session.scalars(ids) if id_ in wanted]
    if lacking := wanted.difference(found):
        raise InputError(f"there is no sentence {min(lacking)} here")
    return found


def _batch(session: Session, row: stored.Batch) -> Batch:
    items = session.scalars(stored.items_in([row.id]))
    return Batch(
        id=row.id,
        number=row.number,
        layers=row.layers,
        blind=row.blind,
        holder=row.holder.name if row.holder else None,
        sentences=[BatchSentence(i.sentence_id, list(stored.open_layers(row, i))) for i in items],
        cut_at=zoned(row.cut_at),
        finished_at=zoned(row.finished_at) if row.finished_at else None,
    )
