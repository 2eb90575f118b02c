"""Streamed responses: progress as JSON lines, parts of a page that take a while, and downloads."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import Any
from urllib.parse import quote

from flask import Response, stream_with_context
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from annotator.snapshots.releases.storage import bytes_of, facts_of, file_of, folder_name
from annotator.store.engine import describe_trouble
from annotator.store.releases import Release
from annotator.store.tables import Corpus
from annotator.web.navigation import without_flags
from annotator.web.requests import encode
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import InputError


def json_lines(reports: Iterable[object]) -> Response:
    """Stream reports as JSON lines. The status is sent first, so a failure is the last line."""

    def lines() -> Iterator[bytes]:
        try:
            for report in reports:
                yield encode(report) + b"\n"
        except InputError as error:
            yield encode({"error": without_flags(str(error))}) + b"\n"
        except (OperationalError, OSError) as error:
            yield encode({"error": describe_trouble(error)}) + b"\n"

    return Response(stream_with_context(lines()), mimetype="application/jsonl")


def deferred_part(
    corpus_id: int, work: Callable[[Session, Corpus], Iterator[float | str]]
) -> Response:
    """Stream a slow part of a page: `work` yields its progress, and last the HTML."""

    def reports() -> Iterator[dict[str, float | str]]:
        with services().store.reading() as session:
            for report in work(session, corpus_or_404(session, corpus_id)):
                yield {"part" if isinstance(report, str) else "share": report}

    return json_lines(reports())


def attachment(pieces: Iterator[bytes] | Iterator[str], name: str) -> Response:
    return Response(
        stream_with_context(pieces),
        mimetype="application/zip" if name.endswith(".zip") else "text/plain",
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"},
    )


def streamed(read: Callable[[Session], Iterator[str] | Iterator[bytes]], name: str) -> Response:
    """Send a download that is read from the database as it goes.

    The first piece is read at once, so that a refusal is an error and not a truncated file.
    """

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


def release_download(release: Release, path: str | None = None) -> Response:
    """Send a release's zip, or the file at this path in it."""
    facts = facts_of(release)
    if path is None:
        response = streamed(lambda session: bytes_of(session, release), f"{folder_name(facts)}.zip")
    else:
        name = path.rpartition("/")[2]
        response = streamed(lambda session: file_of(session, release, path), name)
    response.content_length = next((f.size for f in facts.files if f.path == path), facts.size)
    return response
