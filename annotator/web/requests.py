"""Reading a request's parameters and JSON, and sending JSON back."""

import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import UTC, datetime
from functools import cache
from math import ceil
from typing import Any, TypeVar
from urllib.parse import parse_qsl

import msgspec
from flask import Response, abort, request

from annotator.corpus.filters import Filter
from annotator.corpus.listing import PAGE_SIZE, Bookmark
from annotator.store.tables import Corpus
from annotator.web.services import LARGEST_ID
from parser_backend.problem import InputError, unknown_name


def requested_number(name: str) -> int | None:
    number = request.args.get(name, type=int)
    return number if number and 0 < number <= LARGEST_ID else None


def entered_number(name: str) -> int:
    number = request.form.get(name, type=int)
    if number is None or not 0 <= number <= LARGEST_ID:
        raise InputError(f"`{name}` must be a whole number, from 0 up", field=name)
    return number


def requested_text(name: str) -> str:
    return request.args.get(name, "").replace("\0", "")


def entered_text(name: str) -> str:
    return request.form.get(name, "").replace("\0", "")


def is_confirmed() -> bool:
    """Whether the visitor has agreed to the question that this request raised before."""
    return "confirmed" in request.values


def requested_layer(corpus: Corpus) -> str:
    layer = requested_text("on") or corpus.layers[0]
    if layer not in corpus.layers:
        raise unknown_name("layer", layer, corpus.layers)
    return layer


def requested_page(total: int, size: int = PAGE_SIZE) -> tuple[int, int]:
    """The number of a page of `total` things, from 1, and that of the last page."""
    last = max(1, ceil(total / size))
    return min(requested_number("page") or 1, last), last


_FILTER_PARAMETERS = ("q", "on", "stage", "mark", "order", "document", "within")
"""Those that `requested_filter` reads. Links keep them."""


def requested_filter() -> Filter:
    return Filter(
        text=requested_text("q"),
        layer=requested_text("on"),
        stage=requested_text("stage"),
        mark=requested_text("mark"),
        document=requested_number("document"),
        order=requested_text("order"),
        within=requested_number("within"),
    )


def picture_widths() -> dict[str, int]:
    """By layer, the width at which pictures last wrapped in this browser. Its scripts keep them."""
    widths = parse_qsl(request.cookies.get("picture_widths", ""))
    return {layer: int(width) for layer, width in widths if re.fullmatch("[0-9]{1,5}", width)}


def requested_bookmark() -> Bookmark | None:
    after, before = requested_number("after"), requested_number("before")
    sentence_id = after or before
    return Bookmark(sentence_id, after=bool(after)) if sentence_id else None


def filter_parameters() -> dict[str, str]:
    """Return the list's filter as URL parameters, for links that keep it."""
    return {name: request.args[name] for name in _FILTER_PARAMETERS if request.args.get(name)}


# JSON between the pages' scripts and the server. `static/src/types.ts` is its other end.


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
    """Convert a value for JSON. Named tuples become objects, and times get their zone."""
    if isinstance(value, _SCALARS):
        return value
    # Most values are scalars, and a call for each would double the time.
    if (names := _field_names(value.__class__)) is not None:
        items = value if isinstance(value, tuple) else map(value.__getattribute__, names)
        return {
            name: item if isinstance(item, _SCALARS) else plain(item)
            for name, item in zip(names, items, strict=False)
        }
    if isinstance(value, Mapping):
        return {str(k): v if isinstance(v, _SCALARS) else plain(v) for k, v in value.items()}
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC).isoformat()
    return [item if isinstance(item, _SCALARS) else plain(item) for item in value]


@cache
def _field_names(kind: Any) -> tuple[str, ...] | None:
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind))
    return getattr(kind, "_fields", None)
