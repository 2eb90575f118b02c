"""The store, for the commands that need one."""

import atexit
import gc
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import TypeVar

from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from annotator.corpus.corpora import require_corpus
from annotator.home import Home
from annotator.store.engine import Store, describe_trouble
from annotator.store.tables import Corpus
from parser_backend.problem import InputError

# Python would search SQLAlchemy's objects for cycles as it exits, for a sixth of a short command.
atexit.register(gc.freeze)


@contextmanager
def open_store() -> Iterator[Store]:
    with closing(Store(Home.from_environment())) as store:
        try:
            yield store
        except OperationalError as error:
            raise InputError(describe_trouble(error)) from error


@contextmanager
def open_session(*, writes: bool = False) -> Iterator[Session]:
    with open_store() as store, store.writing() if writes else store.reading() as session:
        yield session


@contextmanager
def open_corpus(name: str, *, writes: bool = False) -> Iterator[tuple[Session, Corpus]]:
    with open_session(writes=writes) as session:
        yield session, require_corpus(session, name)


T = TypeVar("T")

MORE_THAN_A_BATCH = 200_000
"""In objects. A batch frees itself: searching it for cycles would take a quarter of the time."""
_BATCHES_BETWEEN_COLLECTIONS = 16


def collecting_between(batches: Iterable[T]) -> Iterator[T]:
    """Yield the batches, and collect garbage after every few.

    Used SQL statements form reference cycles that hold much memory, but are too few to trigger a
    collection.
    """
    for number, batch in enumerate(batches, 1):
        yield batch
        if number % _BATCHES_BETWEEN_COLLECTIONS == 0:
            gc.collect(generation=1)
