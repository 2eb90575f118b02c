"""The filter on a corpus's sentences, as URLs carry it."""

from flask import request

from annotator.corpus.listing import Filter
from annotator.web.services import LARGEST_ID

_PARAMETERS = ("q", "on", "stage", "mark", "order", "document")


def requested_number(name: str) -> int | None:
    number = request.args.get(name, type=int)
    return number if number and 0 < number <= LARGEST_ID else None


def requested_text(name: str) -> str:
    return request.args.get(name, "").replace("\0", "")


def requested_filter() -> Filter:
    text, layer, stage, mark, order = map(requested_text, _PARAMETERS[:5])
    return Filter(text, layer, stage, mark, requested_number("document"), order)


def filter_parameters() -> dict[str, str]:
    """For links that keep the filter."""
    return {name: request.args[name] for name in _PARAMETERS if request.args.get(name)}
