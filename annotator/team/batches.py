"""Cutting sentences into overlapping batches, undoing a cut, and who holds which batch."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, islice
from math import ceil
from typing import TypeVar

from sqlalchemy import ColumnElement, Select, delete, func, insert, select
from sqlalchemy.orm import Session, aliased

from annotator.chunks import batched
from annotator.plurals import count_of
from annotator.store.accounts import Account
from annotator.store.batches import Batch, BatchItem, items_in, open_layers
from annotator.store.confirmation import UnconfirmedError
from annotator.store.documents import documents_holding
from annotator.store.revisions import undo_revisions
from annotator.store.status import Stage, Versions, load_versions
from annotator.store.tables import CachedStatus, Corpus, Revision, StoredSentence, now
from annotator.team.courses import taught_sentences
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, unknown_name


@dataclass(frozen=True)
class BatchProgress:
    """How many of a batch's sentences are finished."""

    batch: Batch
    finished: int
    total: int


def progress_of(session: Session, batches: Sequence[Batch]) -> list[BatchProgress]:
    by_id = {batch.id: batch for batch in batches}
    totals, finished = Counter[int](), Counter[int]()
    for item in session.scalars(items_in(by_id)):
        totals[item.batch_id] += 1
        finished[item.batch_id] += not open_layers(by_id[item.batch_id], item)
    return [BatchProgress(batch, finished[batch.id], totals[batch.id]) for batch in batches]


def batches_of(corpus: Corpus, *conditions: ColumnElement[bool]) -> Select[Batch]:
    return select(Batch).where(Batch.corpus_id == corpus.id, *conditions).order_by(Batch.number)


def next_open_item(session: Session, batch: Batch) -> tuple[int, str] | None:
    """Find the first sentence and layer that the batch still needs."""
    items = session.scalars(items_in([batch.id])).all()
    wanted = ((item.sentence_id, layer) for item in items for layer in open_layers(batch, item))
    return next(wanted, None)


def free_batch(session: Session, corpus: Corpus, author_id: int) -> Batch | None:
    """Find the first free batch that would not give this person a sentence twice."""
    free = batches_of(corpus, Batch.holder_id.is_(None), Batch.finished_at.is_(None))
    ids = session.scalars(free.with_only_columns(Batch.id)).all()
    candidates = (session.get_one(Batch, id_) for id_ in ids)
    return next((batch for batch in candidates if not _overlap(session, batch, author_id)), None)


def take_next(session: Session, corpus: Corpus, author_id: int) -> Batch | None:
    """Return the person's unfinished batch, or else give them a free one."""
    _lock_corpus(session, corpus)
    own = batches_of(corpus, Batch.holder_id == author_id, Batch.finished_at.is_(None))
    batch = session.scalar(own.limit(1)) or free_batch(session, corpus, author_id)
    if batch:
        batch.holder_id = author_id
    return batch


def assign(session: Session, batch: Batch, account: Account | None) -> None:
    """Give a batch to someone, or free it. Finished work stays under its author's name."""
    _lock_corpus(session, batch.corpus)
    session.refresh(batch, with_for_update=True)
    if batch.finished_at is not None:
        raise InputError(f"batch {batch.number} is finished already")
    if account and (other := _overlap(session, batch, account.author_id)):
        raise InputError(
            f"{account.name} holds batch {other.number}, which shares sentences with batch"
            f" {batch.number}: choose someone else"
        )
    batch.holder_id = account.author_id if account else None


def distribute(session: Session, batches: Sequence[Batch], accounts: Sequence[Account]) -> int:
    """Hand out batches in turn, and return how many stay free because they would overlap."""
    turns = cycle(accounts)
    for batch in batches:
        ids = (account.author_id for account in islice(turns, len(accounts)))
        batch.holder_id = next((id_ for id_ in ids if not _overlap(session, batch, id_)), None)
    return sum(batch.holder_id is None for batch in batches)


def _lock_corpus(session: Session, corpus: Corpus) -> None:
    """Lock the corpus, or on PostgreSQL two people could take the same free batch."""
    session.refresh(corpus, with_for_update=True)


def _overlap(session: Session, batch: Batch, author_id: int) -> Batch | None:
    """Find another batch of theirs with some of the same work. An earlier round's is none."""
    theirs = aliased(BatchItem)
    sharing = (
        select(theirs.batch_id)
        .join(BatchItem, BatchItem.sentence_id == theirs.sentence_id)
        .where(BatchItem.batch_id == batch.id, theirs.batch_id != batch.id)
    )
    # `+ 0`: search by sentence
    held = session.scalars(
        select(Batch).where(Batch.id.in_(sharing), Batch.holder_id + 0 == author_id)
    )
    concurrent = (b for b in held if b.finished_at is None or b.finished_at >= batch.cut_at)
    return next((other for other in concurrent if set(other.layers) & set(batch.layers)), None)


# Cutting sentences into batches that overlap, and undoing a cut.


T = TypeVar("T")

USUAL_SIZE = 10
USUAL_OVERLAP = 2
LARGEST_SIZE = 500
LARGEST_OF_DOCUMENTS = 10_000
MOST_SENTENCES = 50_000


@dataclass(frozen=True)
class Cut:
    """How to cut sentences into batches.

    `overlap` of each batch's `size` sentences are also in another batch. With
    `whole_documents`, both count documents, and a sentence brings the rest of its document along.
    """

    layers: Sequence[str]
    size: int = USUAL_SIZE
    overlap: int = USUAL_OVERLAP
    blind: bool = False
    whole_documents: bool = False

    def check(self, corpus: Corpus) -> None:
        if not self.layers:
            raise InputError("choose at least one layer to annotate", field="layers")
        if unknown := [layer for layer in self.layers if layer not in corpus.layers]:
            raise unknown_name("layer", unknown[0], corpus.layers)
        if not 1 <= self.size <= LARGEST_SIZE:
            unit = "documents" if self.whole_documents else "sentences"
            raise InputError(f"a batch holds 1 to {LARGEST_SIZE} {unit}", field="size")
        if not 0 <= self.overlap <= self.size:
            raise InputError(
                f"the overlap must be from 0 to the size of a batch, {self.size}", field="overlap"
            )


def overlapping(things: Sequence[T], size: int, overlap: int) -> list[list[T]]:
    """Cut things into pairs of groups that share `overlap`, so two people can do them all.

    >>> ["".join(group) for group in overlapping("abcdefghijklmn", 4, 1)]
    ['abcd', 'defg', 'hijk', 'klmn']
    >>> ["".join(group) for group in overlapping("abcdefghij", 4, 2)]
    ['abcd', 'cdef', 'ghi', 'hij']
    """
    if not overlap:
        return list(batched(things, size))
    groups = []
    for pair in batched(things, 2 * size - overlap):
        shared = min(overlap, len(pair))
        first = ceil((len(pair) + shared) / 2)
        groups += [pair[:first], pair[first - shared :]]
    return groups


def cut_batches(
    session: Session, corpus: Corpus, sentence_ids: Sequence[int], cut: Cut, confirmed: bool = False
) -> list[Batch]:
    """Make batches from some of the corpus's sentences, which are given in order.

    It asks first if finished work could leave the export, or if a required course has some of them.
    """
    cut.check(corpus)
    if not sentence_ids:
        raise InputError("there are no sentences to cut into batches")
    _check_total(len(sentence_ids))
    units = (
        _documents(session, sentence_ids) if cut.whole_documents else [[n] for n in sentence_ids]
    )
    session.refresh(corpus, with_for_update=True)
    last = session.scalar(select(func.max(Batch.number)).filter_by(corpus_id=corpus.id)) or 0
    taught = taught_sentences(session, corpus) if cut.blind else set()
    chosen = list(filter(None, ([id_ for id_ in unit if id_ not in taught] for unit in units)))
    if not chosen:
        raise InputError(
            "a required course shows the answers to all these sentences, so they cannot be"
            " annotated blind: choose others, or change the course"
        )
    groups = [list(chain(*group)) for group in overlapping(chosen, cut.size, cut.overlap)]
    if (largest := max(map(len, groups))) > LARGEST_OF_DOCUMENTS:
        raise InputError(
            f"a batch would hold {largest:,} sentences, and the most is {LARGEST_OF_DOCUMENTS:,}:"
            " take fewer documents, or cut by sentences",
            field="size",
        )
    left_out = sum(map(len, units)) - sum(map(len, chosen))
    layers = [layer for layer in corpus.layers if layer in cut.layers]
    if not confirmed and (risks := _risks(session, groups, cut, left_out)):
        raise UnconfirmedError(" ".join(risks))
    cut_at = now()
    batches = [
        Batch(corpus_id=corpus.id, number=number, layers=layers, blind=cut.blind, cut_at=cut_at)
        for number in range(last + 1, last + 1 + len(groups))
    ]
    session.add_all(batches)
    session.flush()
    items = [
        {"batch_id": batch.id, "sentence_id": sentence_id}
        for batch, group in zip(batches, groups, strict=True)
        for sentence_id in group
    ]
    session.execute(insert(BatchItem), items)
    return batches


def _check_total(sentences: int) -> None:
    if sentences > MOST_SENTENCES:
        raise InputError(
            f"cut up to {MOST_SENTENCES:,} sentences at a time: narrow the choice", field="most"
        )


def _documents(session: Session, sentence_ids: Sequence[int]) -> list[list[int]]:
    """The ids of all the sentences of each document that has one of these, in their order."""
    holding = documents_holding(session, sentence_ids)
    documents = {holding[id_].id: holding[id_] for id_ in sentence_ids if id_ in holding}.values()
    _check_total(sum(document.size for document in documents))
    ids = select(StoredSentence.id).order_by(StoredSentence.position)
    return [list(session.scalars(ids.where(each.condition()))) for each in documents]


def undo_cut(session: Session, batch: Batch, confirmed: bool = False) -> str:
    """Remove the batches that were cut with this one, and return a report.

    Where their work displaced a finished annotation, it is undone. Elsewhere it stays.
    """
    session.refresh(batch.corpus, with_for_update=True)
    same_cut = Batch.corpus_id == batch.corpus_id, Batch.cut_at == batch.cut_at
    ids = set(session.scalars(select(Batch.id).where(*same_cut)))
    items = select(BatchItem.sentence_id).join(Batch).where(*same_cut).distinct()
    found = list(_displacing_work(session, session.scalars(items).all(), ids, batch.layers))
    displacing = [work for work, same_tokens in found if same_tokens]
    removed = count_of(len(ids), "batch", "batches")
    restored = count_of(len(displacing), "earlier annotation")
    if not confirmed:
        question = f"This removes {removed}. The work done in them stays."
        if displacing:
            question = (
                f"This removes {removed}, and makes {restored} final again. The batches' work on"
                " those stays in the history, but no longer counts, in agreement either."
                " Their other work stays as it is."
            )
        if lost := len(found) - len(displacing):
            question += f" {lost:,} more cannot come back, since the tokens have changed."
        raise UnconfirmedError(question)
    undo_revisions(session, [revision.id for work in displacing for revision in work])
    session.execute(delete(Batch).where(*same_cut))
    return f"The cut is undone: {removed} removed, and {restored} final again."


def _risks(session: Session, groups: Sequence[Sequence[int]], cut: Cut, taught: int) -> list[str]:
    """Describe how a cut could take finished work out of the export, or leave sentences out.

    One ordinary batch only corrects finished work. Two, or a blind one, can dispute it.
    """
    uses = Counter(id_ for group in groups for id_ in group)
    unfinished = select(BatchItem.sentence_id).join(Batch).where(Batch.finished_at.is_(None))
    for ids in batched(list(uses)):
        uses.update(session.scalars(unfinished.where(BatchItem.sentence_id.in_(ids))))
    exposed = [id_ for id_ in uses if cut.blind or uses[id_] > 1]
    done = select(CachedStatus.layer).where(
        CachedStatus.layer.in_(cut.layers), CachedStatus.stage == Stage.DONE
    )
    finished = Counter(
        layer
        for ids in batched(exposed)
        for layer in session.scalars(done.where(CachedStatus.sentence_id.in_(ids)))
    )
    risks = []
    if finished:
        by_layer = ", ".join(f"{n:,} on {get_layer(name).title}" for name, n in finished.items())
        cause = "blind work differs from it" if cut.blind else "two people correct it differently"
        risks.append(
            f"Up to {count_of(finished.total(), 'finished annotation')} would leave the export"
            f" ({by_layer}). Each is disputed as soon as {cause}, until a reviewer settles it."
            " You can undo the cut on the Batches page."
        )
    if taught:
        left_out = count_of(taught, "sentence")
        risks.append(f"The cut leaves out {left_out} whose answer a required course shows.")
    return risks


def _displacing_work(
    session: Session, sentence_ids: Sequence[int], own: set[int], layers: Sequence[str]
) -> Iterator[tuple[list[Revision], bool]]:
    """For each annotation that would be final but for the `own` batches, their revisions there.

    With each comes whether that annotation is for the tokens that the sentence has now.
    """
    for ids in batched(sentence_ids):
        batches = defaultdict(list)
        having = (
            select(BatchItem.sentence_id, Batch).join(Batch).where(BatchItem.sentence_id.in_(ids))
        )
        for id_, batch in session.execute(having.order_by(Batch.id)):
            batches[id_].append(batch)
        tokens = select(StoredSentence.id, StoredSentence.tokenisation_id)
        current = dict(session.execute(tokens.where(StoredSentence.id.in_(ids))).all())
        for (id_, _), versions in load_versions(session, ids, layers).items():
            work = _work_in(versions, batches[id_], own)
            earlier = Versions([r for r in versions.revisions if r not in work]).final()
            if earlier and earlier is not versions.final():
                yield work, earlier.tokenisation_id == current[id_]


def _work_in(versions: Versions, batches: Sequence[Batch], own: set[int]) -> list[Revision]:
    """List the revisions made in the `own` batches. A ruling is in no batch."""
    by_id = {revision.id: revision for revision in versions.revisions}
    work: list[Revision] = []
    for revision in (r for r in versions.revisions if not r.ruling):
        parent = by_id.get(revision.parent_id or 0)
        if parent and parent.tokenisation_id != revision.tokenisation_id:
            belongs = parent in work  # It was only carried over to new tokens.
        else:
            cut = [
                b for b in batches if b.cut_at <= revision.created_at and revision.layer in b.layers
            ]
            held = [b for b in cut if b.holder_id == revision.author_id]
            # A batch may have gone to someone else since.
            held = held or [b for b in cut if b.blind and revision.blind]
            belongs = bool(held) and held[-1].id in own
        if belongs:
            work.append(revision)
    return work
