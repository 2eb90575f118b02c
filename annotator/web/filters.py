"""The filter on a corpus's sentences, as URLs carry it."""

from flask import request

from annotator.corpus.listing import Filter
from annotator.store.tables import Corpus
from annotator.web.services import LARGEST_ID
from parser_backend.problem import InputError, unknown_name

_PARAMETERS = ("q", "on", "stage", "mark", "order", "document")


def requested_number(name: str) -> int | None:
    number = request.args.get(name, type=int)
    return number if number and 0 < number <= LARGEST_ID else None


def entered_number(name: str) -> int:
    """From a form."""
    number = request.form.get(name, type=int)
    if number is None or not 0 <= number <= LARGEST_ID:
        raise InputError(f"`{name}` must be a whole number, from 0 up")
    return number


def requested_text(name: str) -> str:
    return request.args.get(name, "").replace("\0", "")


def requested_layer(corpus: Corpus) -> str:
    layer = requested_text("on") or corpus.layers[0]
    if layer not in corpus.layers:
        raise unknown_name("layer", layer, corpus.layers)
    return layer


def requested_filter() -> Filter:
    text, layer, stage, mark, order = map(requested_text, _PARAMETERS[:5])
    return Filter(text, layer, stage, mark, requested_number("document"), order)


def filter_parameters() -> dict[str, str]:
    """For links that keep the filter."""
    return {name: request.args[name] for name in _PARAMETERS if request.args.get(name)}
