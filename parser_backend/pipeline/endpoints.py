"""A parser behind an HTTP address. No other address is reached: no proxy, no redirect."""

import socket
import ssl
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from urllib.parse import SplitResult, urlsplit

import msgspec
import truststore

from parser_backend.pipeline.external import (
    LARGEST_ANSWER,
    TOO_LARGE,
    Backend,
    BackendError,
    complaint,
    quoted,
)
from parser_backend.problem import InputError
from parser_backend.sentence import Json, Sentence

_HEADERS = {"Content-Type": "application/json", "Accept": "application/json"}


class Endpoint(Backend):
    def __init__(self, name: str, url: str, language: str, seconds: float) -> None:
        super().__init__(name, seconds)
        self._url, self._language = split_url(url), language

    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        described = [_described(sentence) for sentence in sentences]
        request = {"layer": product, "language": self._language, "sentences": described}
        status, answer = self._post(msgspec.json.encode(request))
        if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
            raise BackendError(f"redirects (HTTP {status}), which is not followed")
        if status != HTTPStatus.OK:
            raise BackendError(f"answered HTTP {status}: {complaint(answer)}".removesuffix(": "))
        if len(answer) > LARGEST_ANSWER:
            raise BackendError(TOO_LARGE)
        return answer

    def _post(self, body: bytes) -> tuple[int, bytes]:
        deadline = time.monotonic() + self.seconds
        connection = self._connection()
        try:
            with closing(connection):
                connection.connect()
                answered = self._converse(connection, body, deadline)
        except (OSError, HTTPException) as error:
            if time.monotonic() >= deadline:
                raise self.late() from error
            cause = getattr(error, "strerror", None) or repr(error)
            raise BackendError(f"could not be asked: {quoted(cause)}") from error
        if time.monotonic() >= deadline:
            raise self.late()
        return answered

    def _connection(self) -> HTTPConnection:
        if self._url.scheme == "http":
            return HTTPConnection(self._url.netloc, timeout=self.seconds)
        system_trust = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        return HTTPSConnection(self._url.netloc, timeout=self.seconds, context=system_trust)

    def _converse(
        self, connection: HTTPConnection, body: bytes, deadline: float
    ) -> tuple[int, bytes]:
        # A socket's own timeout starts anew with each byte, so an answer could trickle for ever.
        alarm = Timer(deadline - time.monotonic(), _hang_up, [connection.sock])
        alarm.start()
        try:
            target = self._url._replace(scheme="", netloc="", fragment="").geturl()
            connection.request("POST", target or "/", body, _HEADERS)
            with connection.getresponse() as response:
                return response.status, response.read(LARGEST_ANSWER + 1)
        finally:
            alarm.cancel()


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


def _described(sentence: Sentence) -> dict[str, object]:
    tokens = [
        {"form": token.form, "start": token.start, "end": token.end, "words": token.words}
        for token in sentence.tokens
    ]
    return {"id": sentence.id, "text": sentence.text, "words": sentence.words, "tokens": tokens}


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
