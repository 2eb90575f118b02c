"""The store, for the commands that need one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from sqlalchemy.exc import OperationalError

from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.trouble import describe_trouble
from parser_backend.problem import InputError


@contextmanager
def open_store() -> Iterator[Store]:
    with closing(Store(Home.from_environment())) as store:
        try:
            yield store
        except OperationalError as error:
            raise InputError(describe_trouble(error)) from error
