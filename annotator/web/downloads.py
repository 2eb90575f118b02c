"""A stream as a file to save."""

from collections.abc import Iterator
from urllib.parse import quote

from flask import Response, stream_with_context


def attachment(pieces: Iterator[bytes] | Iterator[str], name: str) -> Response:
    return Response(
        stream_with_context(pieces),
        mimetype="application/zip" if name.endswith(".zip") else "text/plain",
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"},
    )
