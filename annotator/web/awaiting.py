"""A part of a page that takes a while: JSON lines of progress, and then the part."""

from collections.abc import Callable, Iterator

from flask import Response
from sqlalchemy.orm import Session

from annotator.store.tables import Corpus
from annotator.web.json_lines import json_lines
from annotator.web.services import corpus_or_404, services


def awaited(corpus_id: int, work: Callable[[Session, Corpus], Iterator[float | str]]) -> Response:
    """`work` yields the share of it that is done, and last the part. It stops if the page goes."""

    def reports() -> Iterator[dict[str, float | str]]:
        with services().store.reading() as session:
            for report in work(session, corpus_or_404(session, corpus_id)):
                yield {"part" if isinstance(report, str) else "share": report}

    return json_lines(reports())
