"""Long work on the database, cut into short transactions between which others can write."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE
from annotator.store.engine import Store
from annotator.store.tables import Corpus, Document, StoredSentence, Tokenisation

T = TypeVar("T")

AIMED_SECONDS = 0.04
SMALLEST_BATCH = 50

_LONGEST_GAP = 0.03
"""SQLite has no queue of writers. Those that wait look again every few milliseconds."""


class ChunkedWriter:
    """Writes in short transactions, and leaves the lock free between them if others want it.

    The gap is as long as the transaction was, up to a limit.

    Time that the work spends on other things counts towards that gap.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self.size = 2 * SMALLEST_BATCH
        self._held = 0.0
        self._free_until = 0.0

    @contextmanager
    def writing(self, *, staged: bool = False) -> Iterator[Session]:
        gap = max(0, self._free_until - time.perf_counter())
        time.sleep(gap if gap and self.store.is_contended() else 0)
        with self.store.writing(staged=staged) as session:
            on_sqlite = session.connection().dialect.name == "sqlite"  # This waits for the lock.
            started = time.perf_counter()
            yield session
        ended = time.perf_counter()
        self._held = ended - started
        self._free_until = ended + min(self._held, _LONGEST_GAP) * on_sqlite

    def batches(self, things: Iterable[T]) -> Iterator[list[T]]:
        """Yield a batch for each transaction, sized by how long the last one took."""
        stream = iter(things)
        while batch := list(islice(stream, self.size)):
            yield batch
            fitting = len(batch) * AIMED_SECONDS / (self._held or AIMED_SECONDS)
            self.size = max(SMALLEST_BATCH, min(int(fitting), 2 * self.size, BATCH_SIZE))


def discard_document(store: Store, document_id: int) -> None:
    """Delete a hidden document in short transactions. A visible one is left alone."""
    writer = ChunkedWriter(store)
    # Revisions go with their sentences.
    for table in (StoredSentence, Tokenisation):
        for ids in writer.batches(_ids(store, table, document_id)):
            with writer.writing(staged=True) as session:
                session.connection().execute(delete(table).where(table.id.in_(ids)))
    with writer.writing() as session:
        session.execute(delete(Document).filter_by(id=document_id, visible=False))


def discard_corpus(store: Store, corpus_id: int) -> None:
    """Delete a corpus that is still `loading`, in short transactions."""
    loading = select(Corpus.id).filter_by(id=corpus_id, loading=True)
    with store.reading() as session:
        ids = session.scalars(select(Document.id).where(Document.corpus_id.in_(loading))).all()
    for id_ in ids:
        discard_document(store, id_)
    with store.writing() as session:
        session.execute(delete(Corpus).filter_by(id=corpus_id, loading=True))


def _ids(
    store: Store, table: type[StoredSentence | Tokenisation], document_id: int
) -> Iterator[int]:
    hidden = select(table.id).join(Document).where(Document.id == document_id, ~Document.visible)
    with store.reading() as session:
        yield from session.scalars(hidden.execution_options(yield_per=BATCH_SIZE))
