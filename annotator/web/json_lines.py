"""Long work as a stream of JSON lines. `static/src/json-lines.ts` is its other end."""

from collections.abc import Iterable, Iterator

from flask import Response, stream_with_context
from sqlalchemy.exc import OperationalError

from annotator.store.trouble import describe_trouble
from annotator.web.wire import encode
from parser_backend.problem import InputError


def json_lines(reports: Iterable[object]) -> Response:
    """The status has gone out before anything can fail, so a failure is the last line."""

    def lines() -> Iterator[bytes]:
        try:
            for report in reports:
                yield encode(report) + b"\n"
        except InputError as error:
            yield encode({"error": str(error)}) + b"\n"
        except (OperationalError, OSError) as error:
            yield encode({"error": describe_trouble(error)}) + b"\n"

    return Response(stream_with_context(lines()), mimetype="application/jsonl")
