"""The store, for the commands that need one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from annotator.corpus.corpora import require_corpus
from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.tables import Corpus
from annotator.store.trouble import describe_trouble
from parser_backend.problem import InputError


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
