"""Who holds which batch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import Session, aliased

from annotator.store.accounts import Account
from annotator.store.batches import Batch, Slot
from annotator.store.slots import open_layers, slots_in
from annotator.store.tables import Corpus
from parser_backend.problem import InputError


@dataclass(frozen=True)
class Progress:
    """In sentences."""

    batch: Batch
    finished: int
    total: int


def progress_of(session: Session, batches: Sequence[Batch]) -> list[Progress]:
    by_id = {batch.id: batch for batch in batches}
    totals, finished = Counter[int](), Counter[int]()
    for slot in session.scalars(slots_in(by_id)):
        totals[slot.batch_id] += 1
        finished[slot.batch_id] += not open_layers(by_id[slot.batch_id], slot)
    return [Progress(batch, finished[batch.id], totals[batch.id]) for batch in batches]


def batches_of(corpus: Corpus, *conditions: ColumnElement[bool]) -> Select[Batch]:
    return select(Batch).where(Batch.corpus_id == corpus.id, *conditions).order_by(Batch.number)


def next_place(session: Session, batch: Batch) -> tuple[int, str] | None:
    """The first sentence and layer that the batch still wants."""
    slots = session.scalars(slots_in([batch.id])).all()
    wanted = ((slot.sentence_id, layer) for slot in slots for layer in open_layers(batch, slot))
    return next(wanted, None)


def free_batch(session: Session, corpus: Corpus, author_id: int) -> Batch | None:
    """The first that nobody holds, and that would not give this person a sentence twice."""
    free = batches_of(corpus, Batch.holder_id.is_(None), Batch.finished_at.is_(None))
    ids = session.scalars(free.with_only_columns(Batch.id)).all()
    candidates = (session.get_one(Batch, id_) for id_ in ids)
    return next((batch for batch in candidates if not _overlap(session, batch, author_id)), None)


def take_next(session: Session, corpus: Corpus, author_id: int) -> Batch | None:
    """One that the person has yet to finish, or else a free one, which becomes theirs."""
    _take_turns(session, corpus)
    own = batches_of(corpus, Batch.holder_id == author_id, Batch.finished_at.is_(None))
    batch = session.scalar(own.limit(1)) or free_batch(session, corpus, author_id)
    if batch:
        batch.holder_id = author_id
    return batch


def assign(session: Session, batch: Batch, account: Account | None) -> None:
    """What was finished in it stays finished, under the name of whoever did it."""
    _take_turns(session, batch.corpus)
    session.refresh(batch, with_for_update=True)
    if batch.finished_at is not None:
        raise InputError(f"batch {batch.number} is finished already")
    if account and (other := _overlap(session, batch, account.author_id)):
        raise InputError(
            f"{account.name} holds batch {other.number}, which shares sentences with batch"
            f" {batch.number}: choose someone else"
        )
    batch.holder_id = account.author_id if account else None


def deal(session: Session, batches: Sequence[Batch], accounts: Sequence[Account]) -> int:
    """Hand batches round in turn. Returns how many stay free, since all would have them twice."""
    turns = cycle(accounts)
    for batch in batches:
        ids = (account.author_id for account in islice(turns, len(accounts)))
        batch.holder_id = next((id_ for id_ in ids if not _overlap(session, batch, id_)), None)
    return sum(batch.holder_id is None for batch in batches)


def _take_turns(session: Session, corpus: Corpus) -> None:
    """On PostgreSQL, two people who ask at once would otherwise find the same batch free."""
    session.refresh(corpus, with_for_update=True)


def _overlap(session: Session, batch: Batch, author_id: int) -> Batch | None:
    """Another batch of theirs that asks for some of the same work. A later round may repeat it."""
    theirs = aliased(Slot)
    sharing = (
        select(theirs.batch_id)
        .join(Slot, Slot.sentence_id == theirs.sentence_id)
        .where(Slot.batch_id == batch.id, theirs.batch_id != batch.id)
    )
    # `+ 0`: search by sentence
    held = session.scalars(
        select(Batch).where(Batch.id.in_(sharing), Batch.holder_id + 0 == author_id)
    )
    concurrent = (b for b in held if b.finished_at is None or b.finished_at >= batch.cut_at)
    return next((other for other in concurrent if set(other.layers) & set(batch.layers)), None)
