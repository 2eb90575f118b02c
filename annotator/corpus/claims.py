"""Sharing out the sentences that wait, so that no two workers parse the same.

A claim is a lock on a block of neighbouring ids. It writes nothing, and ends with its holder.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sqlalchemy import Select, select

from annotator.store.engine import Store
from annotator.store.tables import ParseRequest, StoredSentence

BLOCK = 16
"""Small, since people's saves wait while a batch's predictions are written to SQLite."""
FIRST_BATCH = 8
"""Smaller still at the start of a document, so that it can be opened at once."""
_LOCKS = 1024
"""Blocks that lie far apart share a lock, so that there are only so many lock files."""


@contextmanager
def claim_batch(store: Store, corpus_id: int) -> Iterator[Sequence[StoredSentence]]:
    """The first sentences that wait and that no other worker has in hand. There may be none."""
    start = 0
    while (block := _next_block(store, corpus_id, start)) is not None:
        with store.holding(f"sentences-{block % _LOCKS}", wait=False) as had:
            if had and (rows := _batch_in(store, corpus_id, block)):
                yield rows
                return
        start = (block + 1) * BLOCK
    yield ()


def _waiting(corpus_id: int, start: int) -> Select[int]:
    requests = select(ParseRequest.sentence_id).filter_by(corpus_id=corpus_id, failure=None)
    return requests.where(ParseRequest.sentence_id >= start).order_by(ParseRequest.sentence_id)


def _next_block(store: Store, corpus_id: int, start: int) -> int | None:
    with store.reading() as session:
        first = session.scalar(_waiting(corpus_id, start).limit(1))
    return None if first is None else first // BLOCK


def _batch_in(store: Store, corpus_id: int, block: int) -> Sequence[StoredSentence]:
    """Read with the lock held, since its last holder may have just finished them."""
    ids = _waiting(corpus_id, block * BLOCK).where(ParseRequest.sentence_id < (block + 1) * BLOCK)
    with store.reading() as session:
        query = select(StoredSentence).where(StoredSentence.id.in_(ids))
        rows = session.scalars(query.order_by(StoredSentence.id)).all()
    return rows[:FIRST_BATCH] if rows and rows[0].position == 0 else rows
