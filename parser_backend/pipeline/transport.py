"""One HTTP request to another program. No other address is reached: no proxy, no redirect."""

import socket
import ssl
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from email.message import Message
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from typing import NamedTuple
from urllib.parse import SplitResult, urlsplit

import truststore

from parser_backend.pipeline.external import (
    LARGEST_ANSWER,
    TOO_LARGE,
    BackendError,
    StallError,
    quoted,
)
from parser_backend.problem import InputError

JSON_HEADERS = {"Content-Type": "application/json", "Accept": "application/json"}


class Reply(NamedTuple):
    status: int
    headers: Message
    body: bytes

    def refusal(self, cause: str) -> BackendError:
        return BackendError(f"answered HTTP {self.status}: {cause}".removesuffix(": "))


def post(url: SplitResult, body: bytes, headers: Mapping[str, str], seconds: float) -> Reply:
    """Raises BackendError if there is no whole answer in time, or it is a redirect."""
    deadline, late = time.monotonic() + seconds, f"gave no answer within {seconds:g} s"
    try:
        with closing(_connection(url, seconds)) as connection:
            connection.connect()
            reply = _converse(connection, url, body, headers, deadline)
    except (OSError, HTTPException) as error:
        if time.monotonic() >= deadline:
            raise StallError(late) from error
        cause = getattr(error, "strerror", None) or repr(error)
        raise BackendError(f"could not be asked: {quoted(cause)}") from error
    if time.monotonic() >= deadline:
        raise StallError(late)
    if HTTPStatus.MULTIPLE_CHOICES <= reply.status < HTTPStatus.BAD_REQUEST:
        raise BackendError(f"redirects (HTTP {reply.status}), which is not followed")
    if reply.status == HTTPStatus.OK and len(reply.body) > LARGEST_ANSWER:
        raise BackendError(TOO_LARGE)
    return reply


def split_url(url: str) -> SplitResult:
    """Parse and validate an endpoint's HTTP address, or raise InputError.

    >>> split_url("http://localhost:8000/parse").port
    8000
    """
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.port != 0 and bool(parts.hostname)
        (parts.hostname or "").encode("idna")
    except ValueError:
        sound = False
    if not sound or not all("!" <= character <= "~" for character in url):
        example = "write one such as http://localhost:8000/parse"
        raise InputError(f"`{quoted(url)}` is not an HTTP address: {example}")
    if "@" in parts.netloc:
        raise InputError("an endpoint's address is shown on pages, so it cannot hold a password")
    return parts


def ending_in(url: str, path: str) -> SplitResult:
    """A service's address, with the path of one of its methods unless that was typed too.

    >>> ending_in("http://localhost:8001/", "/process").geturl()
    'http://localhost:8001/process'
    """
    parts = split_url(url)
    return parts._replace(path=parts.path.rstrip("/").removesuffix(path) + path)


def _connection(url: SplitResult, seconds: float) -> HTTPConnection:
    if url.scheme == "http":
        return HTTPConnection(url.netloc, timeout=seconds)
    system_trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return HTTPSConnection(url.netloc, timeout=seconds, context=system_trust)


def _converse(
    connection: HTTPConnection,
    url: SplitResult,
    body: bytes,
    headers: Mapping[str, str],
    deadline: float,
) -> Reply:
    # A socket's own timeout starts anew with each byte, so an answer could trickle for ever.
    alarm = Timer(deadline - time.monotonic(), _hang_up, [connection.sock])
    alarm.start()
    try:
        target = url._replace(scheme="", netloc="", fragment="").geturl()
        connection.request("POST", target or "/", body, headers)
        with connection.getresponse() as response:
            return Reply(response.status, response.headers, response.read(LARGEST_ANSWER + 1))
    finally:
        alarm.cancel()


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
