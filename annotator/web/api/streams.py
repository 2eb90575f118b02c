"""Answers that are files, sent as they are read from the database."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

from flask import Response
from sqlalchemy.orm import Session

from annotator.web.downloads import attachment
from annotator.web.services import services


def streamed(read: Callable[[Session], Iterator[str] | Iterator[bytes]], name: str) -> Response:
    """What `read` refuses before its first piece is still a failure, and not a file cut short."""

    def pieces() -> Generator[Any, None, None]:
        with services().store.reading() as session:
            content = read(session)
            yield next(content, b"")
            yield from content

    started = pieces()
    first = next(started)

    def resumed() -> Iterator[Any]:
        with closing(started):
            yield first
            yield from started

    return attachment(resumed(), name)
