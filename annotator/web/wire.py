"""JSON between the pages' scripts and the server. `static/src/types.ts` is its other end."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

import msgspec
from flask import Response, abort, request

from parser_backend.problem import InputError

T = TypeVar("T")

LARGEST_BODY = 2 * 2**20
_SCALARS = (str, int, float, type(None))


def receive(shape: type[T]) -> T:
    """The request's body, checked against a dataclass."""
    request.max_content_length = LARGEST_BODY
    # The check for forgery may have opened the stream already, under the limit for uploads.
    if (request.content_length or 0) > LARGEST_BODY:
        abort(413)
    body = request.get_data()
    if b"\\u0000" in body.replace(b"\\\\", b""):
        raise InputError("the text holds a NUL character: remove it")
    try:
        return msgspec.json.decode(body, type=shape)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"the request is malformed: {error}") from error


def send(value: object) -> Response:
    return Response(encode(value), mimetype="application/json")


def encode(value: object) -> bytes:
    return msgspec.json.encode(plain(value))


def plain(value: Any) -> Any:
    """Named tuples become objects, like dataclasses, and times get their zone."""
    if isinstance(value, _SCALARS):
        return value
    if (names := _field_names(value.__class__)) is not None:
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC).isoformat()
    return [plain(item) for item in value]


@cache
def _field_names(kind: Any) -> tuple[str, ...] | None:
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind))
    return getattr(kind, "_fields", None)
