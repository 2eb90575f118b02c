"""The one shape of every failure under /api."""

from collections.abc import Sequence
from http import HTTPStatus

import msgspec
from flask import Response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from annotator.store.confirmation import UnconfirmedError
from annotator.web.api.types import Problem
from parser_backend.query.scanner import PatternError

CODES = {
    400: ("bad_request", "Something that was sent cannot be used. The message names it."),
    401: ("unauthorized", "The token is missing, unknown or revoked."),
    403: (
        "forbidden",
        "Your role or your blind work rules it out, or another site's page sent it.",
    ),
    404: ("not_found", "There is no such path, or no such thing."),
    405: ("method_not_allowed", "The path takes only the methods in `Allow`."),
    409: (
        "conflict",
        "What you read has changed since. With the code `unconfirmed`, the request would touch"
        " finished work: the message says how much, and `confirmed` lets it.",
    ),
    413: ("too_large", "The request is over the limit that the message gives."),
    422: ("invalid_annotation", "An annotation with errors was sent as `done`."),
    429: ("too_many_requests", "Wait for the seconds in `Retry-After`, and slow down."),
    500: ("internal_error", "A fault of the server's. Its log has the cause."),
    503: ("unavailable", "The database refused, or the disk is full. Try again."),
}


class Error(msgspec.Struct):
    """`code` is for programs, and `message` for people. `problems` are places in what was sent."""

    status: int
    code: str
    message: str
    problems: list[Problem]


class Failure(msgspec.Struct):
    """The body of every answer whose status is 400 or more."""

    error: Error


class LocatedError(HTTPException):
    def __init__(self, status: int, message: str, problems: Sequence[Problem]) -> None:
        super().__init__(message)
        self.code, self.problems = status, problems


def is_api_request() -> bool:
    return f"{request.path}/".startswith("/api/")


def failure(status: int, message: str, cause: Exception) -> Response:
    code = CODES[status][0] if status in CODES else HTTPStatus(status).name.lower()
    code = "unconfirmed" if isinstance(cause, UnconfirmedError) else code
    body = Failure(Error(status, code, _for_programs(status, cause) or message, _problems(cause)))
    response = Response(msgspec.json.encode(body), status, mimetype="application/json")
    if isinstance(cause, MethodNotAllowed):
        response.allow.update(cause.valid_methods or ())
    if status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _problems(cause: Exception) -> list[Problem]:
    if isinstance(cause, PatternError):
        return [Problem("error", cause.cause, cause.place.line, cause.place.column)]
    return list(cause.problems) if isinstance(cause, LocatedError) else []


def _for_programs(status: int, cause: Exception) -> str | None:
    """Return a message for API clients, where the pages' advice would mislead."""
    if isinstance(cause, MethodNotAllowed):
        return f"{request.path} does not take {request.method}."
    if status == HTTPStatus.NOT_FOUND and request.endpoint is None:
        return f"There is no {request.path}. The operations are listed at /api/v1/docs."
    if status == HTTPStatus.UNAUTHORIZED:
        wrong = "That token is unknown or revoked. " if request.authorization else ""
        return f"{wrong}Send one of your API tokens as `Authorization: Bearer TOKEN`."
    if status == 413:
        whole, field = request.max_content_length or 0, request.max_form_memory_size or 0
        fields = f", and {field:,} in any field but a file" if field < whole else ""
        return f"This request is too large: it may hold up to {whole:,} bytes{fields}."
    return None
