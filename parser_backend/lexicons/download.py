"""Fetching a release, within limits of size and time."""

import ssl
import time
from collections.abc import Iterator
from http.client import HTTPException, IncompleteRead
from typing import IO, Any
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

import truststore

from parser_backend.lexicons.documents import MEGABYTE
from parser_backend.problem import InputError

LARGEST_DOWNLOAD = 256 * MEGABYTE
PATIENCE_SECONDS = 30
LONGEST_DOWNLOAD_SECONDS = 1800


class _Redirects(HTTPRedirectHandler):
    """Only to the web, and never from https to http."""

    inf_msg = "it redirects in a circle: "

    def redirect_request(self, req: Request, *arguments: Any, **options: Any) -> Request | None:
        onward = super().redirect_request(req, *arguments, **options)
        if onward and onward.type not in ("https", req.type):
            raise ValueError(f"it redirects from {req.type} to {onward.full_url}")
        return onward


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(url: str, copy: IO[bytes]) -> Iterator[float | None]:
    """Yields the share that has arrived, or None if the server does not tell the size."""
    deadline = time.monotonic() + LONGEST_DOWNLOAD_SECONDS
    try:
        if not is_url(url):
            raise ValueError("it is not an http or https address")
        # python.org's Python for macOS has no root certificates of its own.
        secure = HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        with build_opener(secure, _Redirects).open(url, timeout=PATIENCE_SECONDS) as response:
            size = response.length or 0
            while chunk := response.read1(MEGABYTE):
                copy.write(chunk)
                if max(size, copy.tell()) > LARGEST_DOWNLOAD:
                    raise ValueError(f"it is larger than {LARGEST_DOWNLOAD // MEGABYTE} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError("it takes too long")
                yield copy.tell() / size if size else None
            if copy.tell() < size:
                raise IncompleteRead(b"")
    except (IncompleteRead, ConnectionResetError) as error:
        raise InputError(f"cannot download {url}: the connection broke off") from error
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"cannot download {url}: {getattr(error, 'reason', error)}") from error
