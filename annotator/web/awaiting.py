"""A part of a page that takes a while: JSON lines of progress, and then the part."""

from collections.abc import Callable, Iterator

from flask import Response, stream_with_context
from sqlalchemy.orm import Session

from annotator.store.tables import Corpus
from annotator.web.services import corpus_or_404, services
from annotator.web.wire import encode


def awaited(corpus_id: int, work: Callable[[Session, Corpus], Iterator[float | str]]) -> Response:
    """`work` yields the share of it that is done, and last the part. It stops if the page goes."""

    def lines() -> Iterator[bytes]:
        with services().store.reading() as session:
            for report in work(session, corpus_or_404(session, corpus_id)):
                yield encode({"part" if isinstance(report, str) else "share": report}) + b"\n"

    return Response(stream_with_context(lines()), mimetype="application/jsonl")
