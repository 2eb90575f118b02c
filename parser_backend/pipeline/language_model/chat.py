"""The chat protocol that Ollama, vLLM, llama.cpp and the hosted services speak.

The key goes into one header, and is struck from whatever comes back.
"""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from itertools import count
from typing import Any, NamedTuple
from urllib.parse import SplitResult, parse_qsl

import msgspec

from parser_backend.pipeline.external import BackendError, StallError, StallGuard, quoted
from parser_backend.pipeline.transport import JSON_HEADERS, Reply, ending_in, post
from parser_backend.problem import InputError

MOST_TRIES = 4
LONGEST_WAIT_SECONDS = 60
FIRST_WAIT_SECONDS = 1.0

_PASSING = {408, 409, 429, 500, 502, 503, 504, 529}
"""The statuses after which the same request may succeed."""
_TOO_LONG = re.compile(r"context[ _](length|size|window)|maximum context", re.IGNORECASE)
_SECRET_PARAMETER = re.compile("key|token|secret", re.IGNORECASE)
_SHORTEST_SECRET = 8
"""A shorter key is a placeholder, such as `ollama`, and could be a word of an answer."""


class Message(NamedTuple):
    role: str
    content: str


class Usage(msgspec.Struct, frozen=True):
    prompt_tokens: int | None = None
    completion_tokens: int | None = None


class Completion(NamedTuple):
    text: str
    is_cut_off: bool


class PromptTooLongError(BackendError):
    pass


class _Said(msgspec.Struct):
    content: str | list[dict[str, Any]] | None = None
    refusal: str | None = None


class _Choice(msgspec.Struct):
    message: _Said
    finish_reason: str | None = None


class _Fault(msgspec.Struct):
    message: str | None = None
    type: str | None = None
    code: str | int | None = None
    param: str | None = None


class _Body(_Fault):
    """An answer. Some servers give a fault's fields here, and not under `error`."""

    choices: list[_Choice] = []
    usage: Usage | None = None
    error: _Fault | str | None = None


def chat_url(url: str, key: str = "") -> SplitResult:
    """Check an address and its key. No message quotes the key.

    >>> chat_url("http://localhost:11434").path, chat_url("https://example.org/api/v2/").path
    ('/v1/chat/completions', '/api/v2/chat/completions')
    """
    if not all("!" <= character <= "~" for character in key):
        raise InputError("the key has a space or another odd character: copy it again")
    names = (name for name, _ in parse_qsl(url.partition("?")[2]))
    if any(map(_SECRET_PARAMETER.search, names)) or (len(key) >= _SHORTEST_SECRET and key in url):
        raise InputError("an address is shown on pages, so give the key only in its own field")
    parts = ending_in(url, "/chat/completions")
    return parts._replace(path=f"/v1{parts.path}") if parts.path == "/chat/completions" else parts


class Chat:
    """One model at one address. `seconds` is how long each answer may take."""

    def __init__(self, url: str, model: str, key: str, seconds: float) -> None:
        self._url, self._model, self._seconds = chat_url(url, key), model, seconds
        self._key, self._guard = key, StallGuard()
        self._limit, self._settings = "max_tokens", {"temperature": 0}

    def complete(
        self, messages: Sequence[Message], most_tokens: int, used: list[Usage]
    ) -> Completion:
        """Ask once, waiting out rate limits. The tokens that it took are added to `used`."""
        with self._guard.asking(1):
            body = self._answer(messages, most_tokens)
        used.append(body.usage or Usage())
        if not body.choices:
            return Completion("", False)
        said, reason = body.choices[0].message, body.choices[0].finish_reason
        if said.refusal or reason == "content_filter":
            raise BackendError(
                f"refused: {self._told(said.refusal or 'its content filter stopped it')}"
            )
        content = said.content or ""
        if isinstance(content, list):
            content = "".join(str(p.get("text", "")) for p in content if p.get("type") == "text")
        is_secret = len(self._key) >= _SHORTEST_SECRET
        return Completion(
            content.replace(self._key, "…") if is_secret else content, reason == "length"
        )

    def _answer(self, messages: Sequence[Message], most_tokens: int) -> _Body:
        failures = count()
        while True:
            reply = self._post(messages, most_tokens)
            body, fault = _read(reply)
            if fault is None:
                return body
            if self._adapts_to(fault):
                continue
            failure = next(failures)
            wait = _wait_asked(reply) or FIRST_WAIT_SECONDS * 2**failure
            is_spent = "insufficient_quota" in (fault.type, fault.code)
            if reply.status not in _PASSING or is_spent:
                raise self._refusal(reply, fault)
            if failure + 1 == MOST_TRIES or wait > LONGEST_WAIT_SECONDS:
                later = f"asks to wait {wait:.0f} s" if wait > LONGEST_WAIT_SECONDS else "is busy"
                raise StallError(f"{later}: it {reply.refusal(self._told(fault.message))}")
            time.sleep(wait)

    def _post(self, messages: Sequence[Message], most_tokens: int) -> Reply:
        request = {"model": self._model, "messages": [message._asdict() for message in messages]}
        body = msgspec.json.encode(request | self._settings | {self._limit: most_tokens})
        authorisation = {"Authorization": f"Bearer {self._key}"} if self._key else {}
        try:
            return post(self._url, body, JSON_HEADERS | authorisation, self._seconds)
        except BackendError as error:
            raise StallError(self._told(str(error))) from None

    def _adapts_to(self, fault: _Fault) -> bool:
        """Reasoning models refuse a temperature, and have another name for the limit."""
        if fault.param == "temperature" and self._settings:
            self._settings = {}
        elif (
            self._limit == "max_tokens"
            and "max_completion_tokens" in (fault.message or "")
            and fault.param == self._limit
        ):
            self._limit = "max_completion_tokens"
        else:
            return False
        return True

    def _refusal(self, reply: Reply, fault: _Fault) -> BackendError:
        if reply.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            # Its message is not passed on, since it may quote a part of the key.
            what = "does not accept the key" if self._key else "needs a key"
            return StallError(f"{what} (HTTP {reply.status})")
        said = str(reply.refusal(self._told(fault.message)))
        if _TOO_LONG.search(f"{fault.message} {fault.type} {fault.code}"):
            return PromptTooLongError(said)
        is_of_sentence = reply.status in (HTTPStatus.OK, HTTPStatus.BAD_REQUEST)
        return BackendError(said) if is_of_sentence else StallError(said)

    def _told(self, message: str | None) -> str:
        return quoted((message or "").replace(self._key, "…") if self._key else message or "")


def _read(reply: Reply) -> tuple[_Body, _Fault | None]:
    try:
        body = msgspec.json.decode(reply.body, type=_Body)
    except (ValueError, RecursionError):
        return _Body(), _Fault("this is not the chat protocol, so check the address")
    if reply.status == HTTPStatus.OK and not body.error:
        return body, None
    return body, _Fault(body.error) if isinstance(body.error, str) else body.error or body


def _wait_asked(reply: Reply) -> float:
    """The seconds in `Retry-After`, which may also be a date. 0 if there are none."""
    asked = reply.headers.get("Retry-After", "")
    with suppress(ValueError):
        return max(0.0, float(asked))
    with suppress(ValueError):
        return max(0.0, parsedate_to_datetime(asked).timestamp() - time.time())
    return 0.0
