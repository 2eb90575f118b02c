"""Single values of a request: those `requested` in its URL, and those `entered` in its form."""

from math import ceil

from flask import request

from annotator.corpus.listing import PAGE_SIZE
from annotator.store.tables import Corpus
from annotator.web.services import LARGEST_ID
from parser_backend.problem import InputError, unknown_name


def requested_number(name: str) -> int | None:
    number = request.args.get(name, type=int)
    return number if number and 0 < number <= LARGEST_ID else None


def entered_number(name: str) -> int:
    number = request.form.get(name, type=int)
    if number is None or not 0 <= number <= LARGEST_ID:
        raise InputError(f"`{name}` must be a whole number, from 0 up")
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
